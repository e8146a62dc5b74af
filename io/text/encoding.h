#pragma once

#include <string>

namespace shadowline {

// The bytes of a text file as UTF-8 with \n line ends. They may be UTF-8, UTF-16 or, with a warning, Windows-1252.
// Throws `InputError` if they are not text. `file` is only named in messages.
std::string decode_text(std::string bytes, const std::string& file);

}  // namespace shadowline
