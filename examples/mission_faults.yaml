# Faults for a supervised mission: shadowline mission fetch -o fetch --faults examples/mission_faults.yaml
# Every key is optional, and those of faults.yaml count too. Times are in seconds.
format: 1
missed_grasps: 1  # so many times, an object slips out of the closing fingers
# When the joint has moved for `after` in all, it holds still. Without `for`, that is for ever.
stalled_arm: {joint: elbow, after: 3, for: 4}
deaths:           # the component crashes then, or as soon after as it runs
  - {component: mapper, at: 100}
absent: []        # the objects that are not on the site, such as [cup]
# How the head differs from its design. Without this, it is sound.
worn_head:
  # Standard deviations: of the focal length and the principal point in pixels, and of the radial distortion.
  lens_error: {focal_length: 2, principal_point: 3, distortion: 0.004}
  encoder_sigma: 0.1  # in degrees; 0.08 if sound
  noise: 2            # in grey levels of 255; 1 if sound
  blur: 0.7           # of the right eye: a Gaussian's sigma, in pixels
  dust_spots: 10      # on each sensor
