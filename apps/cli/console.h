#pragma once

#include "shadowline/context.h"

// Messages and progress, on standard error.
namespace shadowline {

// A context that prints messages, warnings and progress. Progress is a bar on a terminal, and elsewhere a plain line
// every few seconds.
api::Context console_context();

void print_message(const std::string& message);
void print_error(const std::string& message);

}  // namespace shadowline
