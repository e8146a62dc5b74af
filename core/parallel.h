#pragma once

#include <cstddef>
#include <functional>
#include <vector>

// Each loop uses the threads of the current call, and throws `Cancelled` if that is cancelled.
namespace shadowline {

// Told how many of how many steps are done. It may be called from any thread.
using Progress = std::function<void(std::size_t done, std::size_t total)>;

// Calls `body` for 0 to count - 1 on all threads. A thread that waits inside a nested loop takes no outer work, so
// no more bodies are under way than there are threads, which bounds memory.
void parallel_for(int count, const std::function<void(int)>& body, const Progress& progress = {});

// Calls `produce` in parallel and then what it returned, one at a time in index order: sums do not depend on timing.
void parallel_in_order(int count, const std::function<std::function<void()>(int)>& produce,
                       const Progress& progress = {});

// Does a few unlike tasks at once. All are tried, and the first in order that failed is the one that throws.
void parallel_invoke(const std::vector<std::function<void()>>& tasks);

}  // namespace shadowline
