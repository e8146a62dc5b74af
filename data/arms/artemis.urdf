<?xml version="1.0"?>
<!-- An arm for the artemis preset. Only its six joints are published: every size and limit here is assumed.
     The root link is the rover's frame. With every joint at zero the arm points straight up. -->
<robot name="artemis">
  <link name="chassis">
    <collision><origin xyz="0 0 0.375"/><geometry><box size="1.1 0.56 0.25"/></geometry></collision>
  </link>
  <link name="mast">
    <collision><origin xyz="0 0 0.4"/><geometry><cylinder radius="0.04" length="0.8"/></geometry></collision>
    <collision><origin xyz="0 0 0.85"/><geometry><box size="0.16 0.36 0.1"/></geometry></collision>
  </link>
  <link name="column">
    <collision><origin xyz="0 0 0.06"/><geometry><cylinder radius="0.05" length="0.11"/></geometry></collision>
  </link>
  <link name="boom">
    <collision><origin xyz="0 0 0.275"/><geometry><cylinder radius="0.035" length="0.47"/></geometry></collision>
  </link>
  <link name="jib">
    <collision><origin xyz="0 0 0.22"/><geometry><cylinder radius="0.03" length="0.36"/></geometry></collision>
  </link>
  <link name="roll_housing">
    <collision><origin xyz="0 0 0.04"/><geometry><cylinder radius="0.03" length="0.07"/></geometry></collision>
  </link>
  <link name="pitch_housing">
    <collision><origin xyz="0 0 0.055"/><geometry><cylinder radius="0.028" length="0.05"/></geometry></collision>
  </link>
  <link name="gripper">
    <collision><origin xyz="0 0 0.025"/><geometry><box size="0.06 0.16 0.04"/></geometry></collision>
  </link>
  <link name="tool"/>

  <joint name="mast_foot" type="fixed">
    <parent link="chassis"/><child link="mast"/><origin xyz="-0.3 0 0.5"/>
  </joint>
  <joint name="slew" type="revolute">
    <parent link="chassis"/><child link="column"/><origin xyz="0.48 0 0.5"/><axis xyz="0 0 1"/>
    <limit lower="-3.05" upper="3.05" velocity="0.5" effort="60"/>
  </joint>
  <joint name="shoulder" type="revolute">
    <parent link="column"/><child link="boom"/><origin xyz="0 0 0.13"/><axis xyz="0 1 0"/>
    <limit lower="-1.4" upper="2.3" velocity="0.4" effort="90"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="boom"/><child link="jib"/><origin xyz="0 0 0.55"/><axis xyz="0 1 0"/>
    <limit lower="-2.7" upper="2.7" velocity="0.5" effort="45"/>
  </joint>
  <joint name="wrist_roll" type="revolute">
    <parent link="jib"/><child link="roll_housing"/><origin xyz="0 0 0.41"/><axis xyz="0 0 1"/>
    <limit lower="-3.1" upper="3.1" velocity="0.8" effort="15"/>
  </joint>
  <joint name="wrist_pitch" type="revolute">
    <parent link="roll_housing"/><child link="pitch_housing"/><origin xyz="0 0 0.1"/><axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="0.8" effort="15"/>
  </joint>
  <joint name="gripper_roll" type="revolute">
    <parent link="pitch_housing"/><child link="gripper"/><origin xyz="0 0 0.085"/><axis xyz="0 0 1"/>
    <limit lower="-3.1" upper="3.1" velocity="0.8" effort="8"/>
  </joint>
  <joint name="fingertips" type="fixed">
    <parent link="gripper"/><child link="tool"/><origin xyz="0 0 0.115"/>
  </joint>
</robot>
