#pragma once

#include <string>
#include <vector>

namespace shadowline {

// Runs a command as the program `shadowline` would, such as {"dem", "out", "--cell", "0.05"}. Messages go to standard
// error and results to standard output. Returns the exit status: 0 done, 1 a fault of the program or the system,
// 2 bad usage or input, 3 no answer. shadowline/mapping.h and shadowline/driving.h do the same work with typed
// requests and results.
int run(std::vector<std::string> words);

}  // namespace shadowline
