# The three objects of the SpaceBot Cup among rocks, with two painted balls to mislead. The sizes are assumed.
format: 1
name: objects
terrain: {radius: 6, rock_density: 2}
camera: {size: [768, 576], field_of_view: 64}
rings:
  - {tilt: -28, views: 7}
  - {tilt: -58, views: 6}
objects:             # each gets a place in view, unless it has one as  at: [x, y, heading]
  battery: {colour: [230, 200, 30], box: [0.2, 0.1, 0.04], mass: 1}
  cup: {colour: [30, 70, 200], cylinder: {radius: 0.04, height: 0.12}, mass: 0.3}
  base: {colour: [200, 30, 30], box: [0.4, 0.2, 0.2]}
decoys: 2
soil_colour: [255, 200, 155]
light_colour: [255, 255, 255]
