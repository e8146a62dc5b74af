# The site of the fetch scenario, for `shadowline mission`: 21 × 21 m, with the rover at its middle.
format: 1
terrain: {radius: 10.5, relief: 0.06, craters: 2, rock_density: 1.5, largest_rock: 0.6}
hills: 3             # with flanks of 10° to 18°
trenches: 1          # 0.7 m wide, 0.4 m deep and about 5 m long, across the way round the site
loose_patches: 3     # where the wheels lose a further 25% to 45% of their way
objects:             # the seed gives each a place, unless it has one as  at: [x, y, heading]
  battery: {colour: [230, 200, 30], box: [0.2, 0.1, 0.04], mass: 1}
  cup: {colour: [30, 70, 200], cylinder: {radius: 0.04, height: 0.12}, mass: 0.3}
  base: {colour: [200, 30, 30], box: [0.4, 0.2, 0.2]}
decoys: 2
soil_colour: [255, 200, 155]
