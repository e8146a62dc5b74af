#include "apps/cli/ranking_table.h"

#include <fmt/format.h>

namespace shadowline {
namespace {

// A rare event must not read as none.
std::string percent_text(double share) {
  const std::string text = fmt::format("{:.0f}%", 100 * share);
  return share > 0 && text == "0%" ? "<1%" : text;
}

void print_chain_row(int place, const api::ChainRisk& chain) {
  const auto percent = [&](std::size_t level) { return percent_text(chain.collision_probability.at(level - 1).mean); };
  fmt::print(
      "{:<3}{:<14}{:>5.2f} ({:.2f} to {:.2f}){:>8}{:>8.3f}{:>5}{:>5}{:>5}{:>8.0f}{:>10.0f}  {} in command {}, at "
      "{:.2f},{:.2f}\n",
      place, chain.name, chain.risk.mean, chain.risk.low, chain.risk.high, percent_text(chain.mishap_probability),
      chain.expected_miss, percent(1), percent(2), percent(3), chain.time.mean, chain.energy.mean, chain.main_risk,
      chain.main_risk_command, chain.main_risk_position.x, chain.main_risk_position.y);
}

void print_chain_notes(const api::ChainRisk& chain) {
  if (!chain.ruled_out.empty()) {
    fmt::print(
        "The chain \"{}\" is ruled out, since it fails even without random errors: {}. Its figures are of that one "
        "run.\n",
        chain.name, chain.ruled_out);
  } else if (chain.mishap_probability > 0) {
    std::vector<std::string> kinds;
    for (const auto& [kind, share] : chain.mishaps) {
      if (share > 0) kinds.push_back(fmt::format("{} in {:.3g}%", kind, 100 * share));
    }
    fmt::print("The chain \"{}\" has mishaps: {} of its runs.\n", chain.name, fmt::join(kinds, ", "));
  }
  if (chain.unseen_length > 0) {
    fmt::print("The chain \"{}\" drives {:.2f} m on unseen ground that is taken as safe.\n", chain.name,
               chain.unseen_length);
  }
  for (const std::string& other : chain.tied_with) {
    // Both chains list a tie, and it is printed once.
    if (chain.name < other) {
      fmt::print(
          "The risks of {} and {} cannot be told apart with this many runs, so they are ranked by collisions, energy "
          "and time.\n",
          chain.name, other);
    }
  }
}

}  // namespace

void print_ranking(const api::EvaluateResult& evaluation) {
  fmt::print("   {:<14}{:>5} {:<14}{:>8}{:>8}{:>5}{:>5}{:>5}{:>8}{:>10}  main risk\n", "chain", "risk", "(95%)",
             "mishap", "miss m", "L1", "L2", "L3", "time s", "energy J");
  int place = 0;
  for (const api::ChainRisk& chain : evaluation.ranking) print_chain_row(++place, chain);
  for (const api::ChainRisk& chain : evaluation.ranking) print_chain_notes(chain);
  fmt::print("\nEach chain of commands was simulated {} times, with the rover {} on the soil {}.\n", evaluation.runs,
             evaluation.rover, evaluation.soil);
  fmt::print(
      "  risk      a score: 0.5 is nominal and 1 is critical. In brackets is its 95% confidence interval\n"
      "  mishap    the runs that tip, slide, stall, collide critically or reach unknown ground\n"
      "  miss      the mean distance from a run's end to the commanded end\n"
      "  L1 to L3  the runs that hit something, at impact level 1 (felt) to 3 (critical)\n");
}

}  // namespace shadowline
