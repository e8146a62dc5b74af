#pragma once

#include <string>

#include "core/parallel.h"

// Messages and progress, on standard error.
namespace shadowline {

void start_console();
void print_error(const std::string& message);

// Also hands each message and each step of progress to `listener`, from any thread.
void listen_to_console(std::function<void(const std::string&)> listener);

// A bar on a terminal; elsewhere a plain line every few seconds.
Progress show_progress(const std::string& task);

}  // namespace shadowline
