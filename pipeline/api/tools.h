#pragma once

#include <nlohmann/json.hpp>

#include "pipeline/api/option.h"

// The part of the API that only our own programs use. It is not installed, so it may change. Every function throws
// `api::Error`.
namespace shadowline {

// Whether a stage's products, or a stored plan, evaluation or drive, are current.
struct Freshness {
  std::string name;
  // Why it is stale; none if it is current.
  std::vector<std::string> reasons;
  // For a stage that has never run.
  bool missing = false;
};

struct DirectoryStatus {
  std::vector<Freshness> stages;
  std::vector<Freshness> results;
};
DirectoryStatus directory_status(const api::Path& directory, const api::Context& context);

// Work for other machines, as one shell command a line: the views that wait to be done, or an evaluation's batches.
std::vector<std::string> view_jobs(const api::Path& directory, const api::Context& context);
std::vector<std::string> evaluation_jobs(const api::EvaluateRequest& request, const api::Context& context);
// What one such line does. Several processes may do this at once. Batches are counted from 1.
void run_view(const api::Path& directory, const std::string& stage, const std::string& view,
              const api::Context& context);
void evaluate_batch(const api::EvaluateRequest& request, int batch, const api::Context& context);
Option batch_option(std::optional<int>& field);

// What an image, a label, a camera file or a site file holds. Each kind has keys of its own.
nlohmann::ordered_json inspect_file(const api::Path& file, const api::Context& context);

// How one kind of product differs between two work directories.
struct ProductChange {
  std::string name;
  std::string units;
  // Counts are whole numbers.
  std::map<std::string, std::variant<double, std::size_t>> figures;
};
// If `output` is not empty, the changes are also written there as rasters.
std::vector<ProductChange> compare_directories(const api::Path& before, const api::Path& after, const api::Path& output,
                                               const api::Context& context);

struct SimulateRequest {
  // A file or a preset's name; empty for the demo's.
  std::string scene;
  api::Path output;
  std::optional<std::uint64_t> seed;
};
Options simulate_options(SimulateRequest& request);
// Renders a site into a folder: site.yaml, views.csv, images/ and truth/. A folder that holds the same site is left
// as it is, and one that holds another's files is refused.
void simulate_site(const SimulateRequest& request, const api::Context& context);

// A drive on a work directory that shows the planner off.
struct ShowcaseDrive {
  api::Pose start;
  api::Point goal;
};
// Also writes the commands that go there in a straight line, into the file `straight` of the directory.
ShowcaseDrive prepare_showcase(const api::Path& directory, const std::string& straight, const api::Context& context);
// `api::update` of every stage, without a message for those that are current.
void finish_quietly(const api::Path& directory, const api::Context& context);

// Serves the report on the loopback address, with routes to edit, plan and evaluate, until the process ends. Port 0
// takes a free one; `ready` is told which.
void serve_report(const api::Path& directory, int port, const std::function<void(int port)>& ready,
                  const api::Context& context);

// A reader sees the old file or the whole new one.
void write_text_file(const api::Path& file, const std::string& text);
// The program `shadowline` that belongs to this library.
api::Path program_file();
std::string version();
// The `format` of the JSON files and of JSON that is printed.
int file_format();

}  // namespace shadowline
