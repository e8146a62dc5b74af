#pragma once

#include <string>
#include <vector>

#include "io/files.h"

// Work for other machines that share the file system. A job leaves whole files or none, and whoever hands jobs out
// does itself what is still missing afterwards, so a lost worker costs only time.
namespace shadowline {

// The words after `shadowline`.
using Job = std::vector<std::string>;

// The installation's `shadowline`.
fs::path installed_program();

// As a line for a POSIX shell, with the full path of the installation's `shadowline` and every word quoted.
std::string shell_line(const Job& job);

// Runs the jobs through GNU parallel on the machines of an ssh login file.
void run_on_nodes(const fs::path& nodes, const std::vector<Job>& jobs);

}  // namespace shadowline
