# The task of the 2013 SpaceBot Cup: find the three objects, bring the battery and the cup to the base, and return.
# The sizes of the objects and their slots are assumed.
format: 1
rover: artemis
start: {x: 0, y: 0, heading: 0}
head: {at: [-0.3, 0, 1.35]}

objects:
  battery: {colour: [230, 200, 30], box: [0.2, 0.1, 0.04], mass: 1}
  cup: {colour: [30, 70, 200], cylinder: {radius: 0.04, height: 0.12}, mass: 0.3}
  base: {colour: [200, 30, 30], box: [0.4, 0.2, 0.2]}
assembly:
  base: base
  slots: {battery: [-0.08, 0], cup: [0.12, 0]}

actions:
  find:
    takes: [objects]
    do: explore
    with:
      objects: $objects
      waypoints: [[5.5, 0], [5.5, 5.5], [0, 5.5], [-5.5, 5.5], [-5.5, 0], [-5.5, -5.5], [0, -5.5], [5.5, -5.5],
                  [8, 0], [7.5, 7.5], [0, 8], [-7.5, 7.5], [-8, 0], [-7.5, -7.5], [0, -8], [7.5, -7.5]]

mission:
  - calibrate_head
  - steps:
      - look_around
      - {do: find, with: {objects: [battery, cup, base]}}
      # From near, what was found may turn out to be something else. The rover then searches again.
      - {do: fetch, with: {object: battery}, retries: 1, recover: [{do: find, with: {objects: [battery]}}]}
      - {do: fetch, with: {object: cup}, retries: 1, recover: [{do: find, with: {objects: [cup]}}]}
      - {do: park, with: {object: base}, retries: 4, recover: [{do: find, with: {objects: [base]}}]}
      - {do: deliver, with: {object: battery, base: base}}
      - {do: deliver, with: {object: cup, base: base}}
    # Whatever fails, the rover tries to come home.
    recover: [{goto: [0, 0]}]
  - {goto: [0, 0]}
