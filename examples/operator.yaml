# What the operator sends, and the link: shadowline mission fetch -o fetch --operator examples/operator.yaml
# Every key is optional. Times are in seconds from the start.
format: 1
delay: 2               # one way
outages: [[200, 440]]  # what is sent meanwhile arrives afterwards

# A command is sent `at` a time, or that long `after` an event first reaches the ground.
commands:
  - {at: 60, send: pause}  # or resume, or cancel
  - {at: 90, send: resume}
  - {at: 300, retune: {drive_controller: {speed: 0.06}, local_planner: {step: 1.2}}}
  # A goal replaces what is left of the mission. Its steps are those of a mission file.
  - {after: not_found, at: 30, goal: [{do: fetch, with: {object: battery}}, {goto: [0, 0]}]}
