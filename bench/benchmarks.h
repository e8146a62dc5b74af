#pragma once

#include <benchmark/benchmark.h>

#include <chrono>
#include <functional>

#include "apps/program/process.h"

namespace shadowline {

// Each benchmark runs once and reports counters, so that ours and the peer's figures come from the same run.
#define MEASURE(function) BENCHMARK(function)->Iterations(1)->Unit(benchmark::kMillisecond)

// The best of `tries`.
inline double seconds_of(const std::function<void()>& work, int tries = 1) {
  double best = 1e9;
  for (int i = 0; i < tries; ++i) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

inline void report(benchmark::State& state, const std::function<benchmark::UserCounters()>& measure) {
  tune_process();
  while (state.KeepRunning()) state.counters = measure();
}

}  // namespace shadowline
