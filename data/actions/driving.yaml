# The compositions and actions that every supervised mission has. A mission's file can replace any of them.
format: 1

compositions:
  # This one runs from the start to the end.
  always:
    connect:
      - wheels.odometry -> head.odometry
      - inclinometer.inclination -> head.inclination
      - head.photographs -> stereo.photographs
      - stereo.views -> mapper.views
      - stereo.views -> object_finder.views
      - mapper.map -> object_finder.map
      - object_finder.look -> head.close_up
  calibrating:
    connect:
      - calibrator.look -> head.panorama
      - head.photographs -> calibrator.photographs
  driving:
    connect:
      - mapper.map -> global_planner.map
      - object_finder.objects -> global_planner.objects
      - global_planner.route -> local_planner.route
      - local_planner.report -> global_planner.report
      - mapper.map -> local_planner.map
      - object_finder.objects -> local_planner.objects
      - wheels.odometry -> local_planner.odometry
      - local_planner.look -> head.ahead
      - local_planner.move -> drive_controller.move
      - drive_controller.remaining -> local_planner.remaining
      - wheels.odometry -> drive_controller.odometry
      - drive_controller.speeds -> wheels.speeds
  exploring:
    includes: [driving]
    connect:
      - object_finder.objects -> explorer.objects
      - mapper.map -> explorer.map
      - explorer.goal -> global_planner.goal
      - global_planner.outcome -> explorer.arrival
      - explorer.look -> head.around
  parking:
    includes: [driving]
    connect:
      - object_finder.objects -> parking.objects
      - mapper.map -> parking.map
      - parking.goal -> global_planner.goal

actions:
  # Primitive actions.
  calibrate_head:
    network: calibrating
    monitors: [{reports: calibrator.outcome}]
    timeout: 600
  look_around:
    write: {head.around: [120, -120, 0]}
    monitors: [{reports: mapper.outcome}]
    timeout: 600
  drive_to:
    takes: [place]
    network: driving
    write: {global_planner.goal: $place}
    monitors: [{reports: global_planner.outcome}]
  drive_to_object:
    takes: [object]
    network: parking
    write: {parking.object: $object}
    monitors: [{reports: global_planner.outcome}, {reports: parking.outcome}]
  search:
    takes: [objects, waypoints]
    network: exploring
    write: {explorer.wanted: $objects, explorer.waypoints: $waypoints}
    monitors: [{reports: explorer.outcome}]
  inspect:
    takes: [object]
    write: {object_finder.inspect: $object}
    monitors: [{reports: object_finder.outcome}]
    timeout: 120

  # A rover with an arm stows it here.
  prepare_to_drive: []

  goto:
    takes: [place]
    steps: [prepare_to_drive, {do: drive_to, with: {place: $place}}]
  explore:
    takes: [objects, waypoints]
    steps: [prepare_to_drive, {do: search, with: {objects: $objects, waypoints: $waypoints}}]
  # If the rover is parked at the object already, it goes to another side of it.
  park:
    takes: [object]
    steps: [prepare_to_drive, {do: drive_to_object, with: {object: $object}}, {do: inspect, with: {object: $object}}]
