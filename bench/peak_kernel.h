#pragma once

namespace shadowline {

// Adds and compares in the widest vectors without touching memory, which is as fast as one core can work.
// Returns the number of operations on single bytes that this came to.
double byte_operations_in_registers(int rounds);

}  // namespace shadowline
