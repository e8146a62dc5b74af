#include "io/describe_file.h"
#include "io/text/json.h"
#include "pipeline/api/tools.h"
#include "pipeline/support/api_call.h"
#include "pipeline/workspace/workers.h"

namespace shadowline {

nlohmann::ordered_json inspect_file(const api::Path& file, const api::Context& context) {
  return result_of_call(context, [&] { return describe_file(file.string()); });
}

void write_text_file(const api::Path& file, const std::string& text) {
  run_as_call({}, [&] { write_bytes(file.string(), text); });
}

api::Path program_file() { return installed_program().string(); }

std::string version() { return SHADOWLINE_VERSION; }

int file_format() { return kFileFormat; }

}  // namespace shadowline
