# A small site for the fetch mission, with every object in sight of the start.
format: 1
terrain: {radius: 5, relief: 0.02, craters: 0, rock_density: 0.5, largest_rock: 0.1}
objects:
  battery: {colour: [230, 200, 30], box: [0.2, 0.1, 0.04], mass: 1, at: [2, 0, 30]}
  cup: {colour: [30, 70, 200], cylinder: {radius: 0.04, height: 0.12}, mass: 0.3, at: [1.2, 1.8, 0]}
  base: {colour: [200, 30, 30], box: [0.4, 0.2, 0.2], at: [-1.2, 2.1, 20]}
soil_colour: [255, 200, 155]
