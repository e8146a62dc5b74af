#include "io/images/pds3_sample.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "io/text/strings.h"

namespace shadowline {
namespace {

// A float that is a sign, an exponent and a fraction between 0 and 1, from its highest bit down.
struct FloatParts {
  FloatParts(std::uint64_t bits, int size, int exponent_size) {
    const int fraction_size = size - 1 - exponent_size;
    sign = (bits >> (size - 1)) != 0 ? -1 : 1;
    exponent = static_cast<int>((bits >> fraction_size) & ((1U << exponent_size) - 1));
    fraction = std::ldexp(static_cast<double>(bits & ((std::uint64_t{1} << fraction_size) - 1)), -fraction_size);
  }

  double sign;
  int exponent;
  double fraction;
};

// The F, D and G formats: 0.1fraction in binary, times 2 to the exponent less half its range.
double vax_value(std::uint64_t bits, int size, int exponent_size) {
  const FloatParts parts(bits, size, exponent_size);
  if (parts.exponent == 0) return 0;
  return parts.sign * std::ldexp((1 + parts.fraction) / 2, parts.exponent - (1 << (exponent_size - 1)));
}

// The fraction times 16 to the exponent less 64.
double ibm_value(std::uint64_t bits, int size) {
  const FloatParts parts(bits, size, /*exponent_size=*/7);
  return parts.sign * std::ldexp(parts.fraction, 4 * (parts.exponent - 64));
}

}  // namespace

std::uint64_t Pds3SampleType::bits_at(const char* stored) const {
  // A VAX float has its highest word first, and each word's low byte first.
  const int swap_in_word = kind == Kind::kVax || kind == Kind::kVaxG ? 1 : 0;
  std::uint64_t bits = 0;
  for (int byte = 0; byte < bytes; ++byte) {
    bits = bits << 8U | static_cast<unsigned char>(stored[big_endian ? byte ^ swap_in_word : bytes - 1 - byte]);
  }
  return bits;
}

double Pds3SampleType::value_of(std::uint64_t bits) const {
  const int size = 8 * bytes;
  switch (kind) {
    case Kind::kUnsigned:
      return static_cast<double>(bits);
    case Kind::kSigned:
      // The shift back repeats the sign bit.
      return static_cast<double>(static_cast<std::int64_t>(bits << (64 - size)) >> (64 - size));
    case Kind::kIeee:
      return bytes == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits)) : std::bit_cast<double>(bits);
    case Kind::kVax:
      return vax_value(bits, size, /*exponent_size=*/8);
    case Kind::kVaxG:
      return vax_value(bits, size, /*exponent_size=*/11);
    case Kind::kIbm:
      break;
  }
  return ibm_value(bits, size);
}

std::optional<Pds3SampleType> pds3_sample_type(const std::string& name, double bits) {
  using Kind = Pds3SampleType::Kind;
  if (bits != 8 && bits != 16 && bits != 32 && bits != 64) return {};
  const std::string type = upper(name);
  const int bytes = static_cast<int>(bits) / 8;
  // A name without a machine is big-endian.
  const bool big_endian = !type.starts_with("LSB") && !type.starts_with("PC") && !type.starts_with("VAX");
  if (type.ends_with("INTEGER") || type.ends_with("BIT_STRING")) {
    if (type.starts_with("ASCII")) return {};
    const bool is_unsigned = contains(type, "UNSIGNED") || type.ends_with("BIT_STRING");
    return Pds3SampleType{is_unsigned ? Kind::kUnsigned : Kind::kSigned, bytes, big_endian};
  }
  const bool is_real = type.ends_with("REAL") || type.ends_with("FLOAT") || type == "VAX_DOUBLE";
  if (!is_real || bytes < 4 || type.starts_with("ASCII")) return {};
  if (type.starts_with("VAX")) return Pds3SampleType{type.starts_with("VAXG") ? Kind::kVaxG : Kind::kVax, bytes, true};
  return Pds3SampleType{type.starts_with("IBM") ? Kind::kIbm : Kind::kIeee, bytes, big_endian};
}

}  // namespace shadowline
