# A mission for the demo's site and rover: shadowline drive demo --mission examples/mission.yaml -o rehearsal
format: 1
start: {x: 1.6, y: 0, heading: 0}

# A task is a list of steps, and may hold other tasks.
tasks:
  study:
    - {action: take a close-up, seconds: 60}
    - {action: take a spectrum, seconds: 600}

# A step is one of goto, visit, task and action. A place is [x, y] or [x, y, heading], and the way there is planned.
mission:
  - {visit: [[2.6, 0.2], [2.6, -1, -90]], at_each: study}
  - {goto: [1.6, -1]}
  - {action: send the data}
