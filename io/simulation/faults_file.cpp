#include "io/simulation/faults_file.h"

#include "core/call.h"
#include "io/missions/steps.h"
#include "io/simulation/scene_file.h"

namespace shadowline {
namespace {

Vec2 place_of(const Node& node) { return Vec2(node.numbers(2).data()); }

std::vector<Faults::Patch> read_patches(const Node& document, const char* name, const char* amount, double low,
                                        double high) {
  std::vector<Faults::Patch> patches;
  const Node* list = document.find(name);
  if (list == nullptr) return patches;
  for (const Node& item : list->items()) {
    item.allow_keys({"at", "radius", amount});
    patches.push_back({place_of(item.at("at")), item.at("radius").number(0, 1e4), item.at(amount).number(low, high)});
  }
  return patches;
}

Faults faults_from_node(const Node& document) {
  Faults faults{.loose_soil = read_patches(document, "loose_soil", "slip", 0, 1),
                .snags = read_patches(document, "snags", "moves", 1, 1e6),
                .blind_spots = read_patches(document, "blind_spots", "height", 0, 100),
                .slides = read_patches(document, "slides", "left", -10, 10)};
  document.read("slow_left", faults.slow_left, -1, 1);
  if (const Node* obstacles = document.find("obstacles")) {
    for (const Node& item : obstacles->items()) {
      item.allow_keys({"at", "to", "width", "height"});
      faults.obstacles.push_back({place_of(item.at("at")), place_of(item.at(item.find("to") != nullptr ? "to" : "at")),
                                  item.at("width").number(0, 100), item.at("height").number(-10, 10)});
    }
  }
  return faults;
}

HeadWear read_head_wear(const Node& node) {
  node.allow_only_keys({"lens_error", "encoder_sigma", "noise", "blur", "dust_spots"});
  HeadWear wear;
  if (const Node* error = node.find("lens_error")) read_lens_error(*error, wear.lens_error);
  node.read_angle("encoder_sigma", wear.encoder_sigma, 0, 2);
  node.read("noise", wear.noise, 0, 50);
  node.read("blur", wear.blur, 0, 20);
  node.read("dust_spots", wear.dust_spots, 0, 10'000);
  return wear;
}

// In seconds: a month.
constexpr double kLatestFault = 2.6e6;

}  // namespace

Faults read_faults(const fs::path& path) {
  const Node document = read_document(path);
  document.allow_keys({"format", "slow_left", "loose_soil", "snags", "blind_spots", "slides", "obstacles"});
  return faults_from_node(document);
}

MissionFaults read_mission_faults(const fs::path& path) {
  const Node document = made_strict(read_document(path));
  document.allow_only_keys({"format", "slow_left", "loose_soil", "snags", "blind_spots", "slides", "obstacles",
                            "missed_grasps", "stalled_arm", "deaths", "absent", "worn_head"});
  if (const Node* spots = document.find("blind_spots")) {
    warn("{}:{}: blind_spots hide the rover from a lander, and mean nothing to its own cameras", spots->file,
         spots->line);
  }
  MissionFaults faults{.ground = faults_from_node(document)};
  if (const Node* head = document.find("worn_head")) faults.head = read_head_wear(*head);
  document.read("missed_grasps", faults.missed_grasps, 0, 1000);
  if (const Node* stall = document.find("stalled_arm")) {
    stall->allow_only_keys({"joint", "after", "for"});
    faults.stall = {.joint = term_of(stall->at("joint"))};
    stall->read("after", faults.stall->after, 0, kLatestFault);
    stall->read("for", faults.stall->seconds, 0, kLatestFault);
  }
  for (const Node& death : items_under(document, "deaths")) {
    death.allow_only_keys({"component", "at"});
    faults.deaths.push_back({term_of(death.at("component")), death.at("at").number(0, kLatestFault)});
  }
  for (const Node& name : items_under(document, "absent")) faults.absent.push_back(term_of(name));
  return faults;
}

}  // namespace shadowline
