#pragma once

#include "evaluator/run.h"
#include "io/files.h"

namespace shadowline {

// The runs of all chains for one evaluation. They come in batches, which workers may do beforehand and leave as files.
class MonteCarlo {
 public:
  // Long enough to outweigh a worker's start, and short enough to share out the default number of runs.
  static constexpr int kBatchRuns = 100;
  static int count_batches(int runs) { return (runs + kBatchRuns - 1) / kBatchRuns; }

  // Does the reference runs, and keeps a reference to the scenario. A batch's file is `batch_prefix` with its number
  // added, so the prefix must tell this evaluation from any other. With an empty one, no file is looked for.
  MonteCarlo(const Scenario& scenario, const std::vector<Chain>& chains, int runs, std::string batch_prefix);

  // Batches are counted from 0.
  void save_batch(int batch) const;
  // Does the batches that have no file, and removes the files.
  std::vector<ChainRuns> finish();

 private:
  fs::path batch_file(int batch) const { return batch_prefix_ + std::to_string(batch + 1); }
  // A batch holds the first draw of each open chain, then the second, and so on.
  std::size_t batch_size(int batch) const;
  std::vector<Run> compute_batch(int batch) const;
  std::optional<std::vector<Run>> read_batch(int batch) const;

  const Scenario& scenario_;
  int runs_;
  std::string batch_prefix_;
  std::vector<SteeredChain> chains_;
  std::vector<ChainRuns> results_;
  // The chains that their reference runs do not rule out.
  std::vector<std::size_t> open_chains_;
};

}  // namespace shadowline
