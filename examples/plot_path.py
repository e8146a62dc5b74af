"""From stereo images to a plotted path."""
import matplotlib.pyplot as plt
import shadowline

site = shadowline.simulate(output="site")  # or the folder of your own site.yaml
work = shadowline.run(site, "out", cell=0.02, radius=7, rover="idefix")
plan = shadowline.plan(work, from_=(1.6, 0, 90), to=(-3, 2))  # x, y and optionally a heading
print(f"The path is {plan.length:.1f} m long.")

dem, costs = work.dem, work.costmap
figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.6), layout="constrained")
figure.colorbar(left.imshow(dem.height, extent=dem.extent, cmap="cividis"), label="height (m)")
figure.colorbar(right.imshow(costs.cost, extent=costs.extent, cmap="summer", vmax=5), label="cost of a metre")
for axes in (left, right):
    axes.plot(plan.path[:, 0], plan.path[:, 1], color="red")
    axes.set(xlabel="x (m)", ylabel="y (m)")
figure.savefig("path.png")
