#include "pipeline/support/monte_carlo.h"

#include <cstring>

#include "core/call.h"
#include "core/error.h"
#include "evaluator/ranking.h"

namespace shadowline {
namespace {

// A longer chain would take hours over its runs, and is more likely a mistake of units.
constexpr double kMostChainSteps = 1e6;

}  // namespace

MonteCarlo::MonteCarlo(const Scenario& scenario, const std::vector<Chain>& chains, int runs, std::string batch_prefix)
    : scenario_(scenario), runs_(runs), batch_prefix_(std::move(batch_prefix)) {
  for (const Chain& chain : chains) {
    stop_if_cancelled();
    if (count_steps(scenario.rover, chain.commands) > kMostChainSteps) {
      throw InputError("chain {} takes over a million steps of a tenth of a wheel's radius; split it", chain.name);
    }
    chains_.emplace_back(scenario, chain);
    results_.push_back({.name = chain.name, .reference = run_reference(scenario, chains_.back())});
    if (reason_to_rule_out(results_.back().reference).empty()) open_chains_.push_back(results_.size() - 1);
  }
}

void MonteCarlo::save_batch(int batch) const {
  const std::vector<Run> runs = compute_batch(batch);
  write_bytes(batch_file(batch), {reinterpret_cast<const char*>(runs.data()), runs.size() * sizeof(Run)});
}

std::vector<ChainRuns> MonteCarlo::finish() {
  const Progress progress = progress_of("evaluate");
  const int batches = count_batches(runs_);
  int from_workers = 0;
  for (int batch = 0; batch < batches; ++batch) {
    std::optional<std::vector<Run>> runs = read_batch(batch);
    if (runs) {
      ++from_workers;
    } else {
      runs = compute_batch(batch);
    }
    for (std::size_t i = 0; i < runs->size(); ++i) {
      results_[open_chains_[i % open_chains_.size()]].drawn.push_back((*runs)[i]);
    }
    if (progress) progress(batch + 1, batches);
  }
  if (!batch_prefix_.empty()) {
    for (int batch = 0; batch < batches; ++batch) fs::remove(batch_file(batch));
  }
  if (from_workers > 0) inform("{} of {} batches came from workers", from_workers, batches);
  return std::move(results_);
}

std::size_t MonteCarlo::batch_size(int batch) const {
  return std::min(kBatchRuns, runs_ - batch * kBatchRuns) * open_chains_.size();
}

std::vector<Run> MonteCarlo::compute_batch(int batch) const {
  std::vector<Run> runs(batch_size(batch));
  parallel_for(static_cast<int>(runs.size()), [&](int index) {
    const std::size_t chain = open_chains_[index % open_chains_.size()];
    const std::uint64_t draw = std::uint64_t{kBatchRuns} * batch + index / open_chains_.size();
    runs[index] = run_drawn(scenario_, chains_[chain], results_[chain].reference, draw);
  });
  return runs;
}

std::optional<std::vector<Run>> MonteCarlo::read_batch(int batch) const {
  if (batch_prefix_.empty() || !fs::exists(batch_file(batch))) return std::nullopt;
  const std::string bytes = read_bytes(batch_file(batch));
  std::vector<Run> runs(batch_size(batch));
  if (runs.empty() || bytes.size() != runs.size() * sizeof(Run)) return std::nullopt;
  std::memcpy(static_cast<void*>(runs.data()), bytes.data(), bytes.size());
  return runs;
}

}  // namespace shadowline
