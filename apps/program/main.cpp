// `shadowline`, and under the name `shadowline-COMMAND` that command alone.
#include <string>
#include <vector>

#include "apps/program/process.h"
#include "shadowline/shadowline.h"

int main(int count, char** arguments) {
  shadowline::tune_process();
  std::vector<std::string> words(arguments + 1, arguments + count);
#ifdef SHADOWLINE_COMMAND
  words.insert(words.begin(), SHADOWLINE_COMMAND);
#endif
  return shadowline::run(words);
}
