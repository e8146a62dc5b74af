"""The figures of docs/benchmarks.md."""
from matplotlib.figure import Figure
from measure import WORK, Figures

# A Curiosity-like test rover on dune sand (Heverly et al. 2013, second-hand).
PUBLISHED_SLIP = {5: 10, 10: 32, 16: 73, 20: 90}


def plot_slip(rows: list[Figures]) -> None:
    figure = Figure((6, 3.4), layout="constrained")
    axes = figure.subplots()
    axes.plot([row["slope"] for row in rows], [row["slip_pct"] for row in rows], label="Shadowline: IDEFIX on dry sand")
    axes.plot(list(PUBLISHED_SLIP), list(PUBLISHED_SLIP.values()), "ko", label="Published: Curiosity-like, dune sand")
    axes.set(xlabel="slope (degrees)", ylabel="slip (%)", ylim=(0, 125))
    axes.legend(loc="upper left")
    axes.grid(alpha=0.3)
    figure.savefig(WORK / "slip.png", dpi=100)


def plot_range(rows: list[Figures]) -> None:
    figure = Figure((6, 3.4), layout="constrained")
    axes = figure.subplots()
    for count, error, style in (("by_markers", "mm", "o-"), ("by_silhouette", "silhouette_mm", "s--")):
        fixed = [row for row in rows if row[count] >= 5]
        axes.semilogy([row["range"] for row in fixed], [row[error] for row in fixed], style,
                      label=count.replace("_", " "))
    axes.set(xlabel="range (m)", ylabel="position error, RMS (mm)", xticks=range(2, 21, 2))
    axes.legend()
    axes.grid(alpha=0.3, which="both")
    figure.savefig(WORK / "range.png", dpi=100)
