# The further compositions and actions of a rover with an arm, after table I of Schwendner et al.
format: 1

compositions:
  handling:
    connect:
      - gripper.force -> inventory.force
      - arm.joints -> inventory.joints
      - mapper.map -> inventory.map
  arm_planning:
    includes: [handling]
    connect:
      - arm.joints -> arm_planner.joints
      - gripper.opening -> arm_planner.opening
      - mapper.map -> arm_planner.map
      - wheels.odometry -> arm_planner.odometry
      - object_finder.objects -> arm_planner.objects
      - inventory.cargo -> arm_planner.cargo
  trajectory_control:
    includes: [handling]
    connect:
      - arm.joints -> trajectory_follower.joints
      - trajectory_follower.command -> arm.command
  cartesian_control:
    includes: [handling]
    connect:
      - arm.joints -> cartesian_controller.joints
      - gripper.opening -> cartesian_controller.opening
      - mapper.map -> cartesian_controller.map
      - wheels.odometry -> cartesian_controller.odometry
      - object_finder.objects -> cartesian_controller.objects
      - inventory.cargo -> cartesian_controller.cargo
      - cartesian_controller.command -> arm.command

actions:
  # Primitive actions that move something.
  exec_arm_traj:
    takes: [trajectory]
    network: trajectory_control
    write: {trajectory_follower.trajectory: $trajectory}
    monitors:
      - {inside: trajectory_follower.error, tolerance: 0.01, for: 0.2, succeeds: reached}
      - {still: arm.joints, tolerance: 0.05, for: 3, fails: stalled}
      - {reports: trajectory_follower.outcome}
    timeout: 300
    retries: 1
  move_arm_cart:
    takes: [pose]
    network: cartesian_control
    write: {cartesian_controller.target: $pose}
    monitors:
      - {inside: cartesian_controller.error, tolerance: 0.001, for: 0.5, succeeds: reached}
      - {still: arm.joints, tolerance: 0.05, for: 3, fails: stalled}
      - {reports: cartesian_controller.outcome}
    timeout: 120
    retries: 1
  gripper_open:
    network: handling
    write: {gripper.hold: nothing}
    monitors: [{inside: gripper.closed_by, tolerance: 0.001, for: 0.3, succeeds: opened}]
    timeout: 20
  gripper_grasp:
    takes: [object]
    network: handling
    write: {gripper.hold: $object, inventory.object: $object}
    monitors:
      - {above: gripper.force, level: 0.01, for: 0.5, succeeds: grasped}
      - {inside: gripper.opening, tolerance: 0.001, for: 0.3, fails: missed_grasp}
    timeout: 20

  # Primitive actions that plan, and leave the answer in memories.
  plan_to_joints:
    takes: [goal]
    network: arm_planning
    write: {arm_planner.to_joints: $goal}
    read: {trajectory: arm_planner.trajectory}
    monitors: [{reports: arm_planner.outcome}]
    timeout: 60
  plan_to_taught:
    takes: [goal]
    network: arm_planning
    write: {arm_planner.to_taught: $goal}
    read: {trajectory: arm_planner.trajectory}
    monitors: [{reports: arm_planner.outcome}]
    timeout: 60
  plan_to_pose:
    takes: [goal]
    network: arm_planning
    write: {arm_planner.to_pose: $goal}
    read: {trajectory: arm_planner.trajectory}
    monitors: [{reports: arm_planner.outcome}]
    timeout: 60
  plan_replay:
    takes: [name]
    network: arm_planning
    write: {arm_planner.replay: $name}
    read: {trajectory: arm_planner.trajectory}
    monitors: [{reports: arm_planner.outcome}]
    timeout: 60
  plan_grasp:
    takes: [object]
    network: arm_planning
    write: {arm_planner.grasp: $object}
    read: {contact: arm_planner.contact, above: arm_planner.above, joints_above: arm_planner.joints_above}
    monitors: [{reports: arm_planner.outcome}]
    timeout: 60
  plan_placing:
    takes: [object]
    network: arm_planning
    write: {arm_planner.place: $object}
    read: {contact: arm_planner.contact, above: arm_planner.above, joints_above: arm_planner.joints_above}
    monitors: [{reports: arm_planner.outcome}]
    timeout: 60

  # Planned movements.
  move_arm_jnt_p:
    takes: [joints]
    steps: [{do: plan_to_joints, with: {goal: $joints}}, {do: exec_arm_traj, with: {trajectory: $trajectory}}]
  move_arm_cart_p:
    takes: [pose]
    steps: [{do: plan_to_pose, with: {goal: $pose}}, {do: exec_arm_traj, with: {trajectory: $trajectory}}]
    else: [{do: move_arm_cart, with: {pose: $pose}}]
  move_to_taught:
    takes: [name]
    steps: [{do: plan_to_taught, with: {goal: $name}}, {do: exec_arm_traj, with: {trajectory: $trajectory}}]
  move_home: {do: move_to_taught, with: {name: home}}
  prepare_to_drive: {do: move_to_taught, with: {name: stowed}}

  # Taught movements.
  replay:
    takes: [name]
    steps: [{do: plan_replay, with: {name: $name}}, {do: exec_arm_traj, with: {trajectory: $trajectory}}]
  manip_store_arm: {do: replay, with: {name: stow}}
  manip_unstore_arm: {do: replay, with: {name: unstow}}

  # Complex operations. The first and the last expect the memories of plan_grasp and plan_placing.
  execute_grasp:
    takes: [object]
    steps:
      - gripper_open
      - {do: move_arm_jnt_p, with: {joints: $joints_above}}
      - {do: move_arm_cart_p, with: {pose: $contact}}
      - do: gripper_grasp
        with: {object: $object}
        recover: [gripper_open, {do: move_arm_cart, with: {pose: $above}}, move_home]
      - {do: move_arm_cart, with: {pose: $above}}
      - move_home
  move_to_store:
    takes: [object]
    steps:
      - move_home
      - {do: replay, with: {name: to_holder_$object}}
      - gripper_open
      - {do: replay, with: {name: from_holder_$object}}
  unstore:
    takes: [object]
    steps:
      - move_home
      - {do: replay, with: {name: to_holder_$object}}
      - {do: gripper_grasp, with: {object: $object}, retries: 2, recover: [gripper_open]}
      - {do: replay, with: {name: from_holder_$object}}
  set_down:
    steps:
      - {do: move_arm_jnt_p, with: {joints: $joints_above}}
      - {do: move_arm_cart_p, with: {pose: $contact}}
      - gripper_open
      - {do: move_arm_cart, with: {pose: $above}}
      - move_home

  # Top-level operations, for a rover that is parked.
  store:
    takes: [object]
    steps:
      - steps: [{do: plan_grasp, with: {object: $object}}, {do: execute_grasp, with: {object: $object}}]
        recover: [{do: inspect, with: {object: $object}}]
        retries: 1
      - {do: move_to_store, with: {object: $object}}
  assemble:
    takes: [object]
    steps:
      - {do: unstore, with: {object: $object}}
      - do: plan_placing
        with: {object: $object}
        recover: [{do: move_to_store, with: {object: $object}}]
      - set_down

  # These drive too. Each further try is from another side.
  fetch:
    takes: [object]
    steps: [{do: park, with: {object: $object}}, {do: store, with: {object: $object}}]
    recover: [prepare_to_drive]
    retries: 3
  # First from where the rover is parked.
  deliver:
    takes: [object, base]
    steps: [{do: assemble, with: {object: $object}}]
    else:
      - steps: [{do: park, with: {object: $base}}, {do: assemble, with: {object: $object}}]
        recover: [prepare_to_drive]
        retries: 2
