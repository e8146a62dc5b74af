# Faults for a supervised mission: shadowline mission fetch -o fetch --faults examples/mission_faults.yaml
# Every key is optional, and those of faults.yaml count too. Times are in seconds.
format: 1
missed_grasps: 1  # so many times, an object slips out of the closing fingers
# When the joint has moved for `after` in all, it holds still. Without `for`, that is for ever.
stalled_arm: {joint: elbow, after: 3, for: 4}
deaths:           # the component crashes then, or as soon after as it runs
  - {component: mapper, at: 100}
absent: []        # the objects that are not on the site, such as [cup]
