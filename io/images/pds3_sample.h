#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace shadowline {

// How a PDS3 file stores one number (PDS3 Standards Reference, table 3.2 and appendix C).
struct Pds3SampleType {
  enum class Kind { kUnsigned, kSigned, kIeee, kVax, kVaxG, kIbm };
  Kind kind = Kind::kUnsigned;
  int bytes = 1;
  bool big_endian = true;

  bool is_single_float() const { return kind == Kind::kIeee && bytes == sizeof(float); }
  // The sample's bits, with the sign highest.
  std::uint64_t bits_at(const char* stored) const;
  double value_of(std::uint64_t bits) const;
};

// From SAMPLE_TYPE and SAMPLE_BITS. Empty for a type that is no real number, or a size that the type does not have.
std::optional<Pds3SampleType> pds3_sample_type(const std::string& name, double bits);

}  // namespace shadowline
