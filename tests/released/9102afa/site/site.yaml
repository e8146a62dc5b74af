format: 1
name: "tiny"
cameras:
  left:
    size: [160, 120]
    fx: 150.3601141616072
    fy: 150.3601141616072
    cx: 82.22334544214364
    cy: 63.137896635148316
    distortion: [-0.08271814260709537, 0, 0, 0, 0]
  right:
    size: [160, 120]
    fx: 150.75648250488723
    fy: 150.75648250488723
    cx: 78.08388916878438
    cy: 61.80037285477298
    distortion: [-0.08208055249139674, 0, 0, 0, 0]
head:
  baseline: 0.25
  toe_in: 0
  height: 1.4
  offset: [0.04, 0, 0.08]
attitude: {roll: 0, pitch: -0, yaw: 0}
views: views.csv
