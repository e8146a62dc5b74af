#include "io/driving/rules_file.h"

#include "io/presets.h"
#include "io/text/document.h"

namespace shadowline {
namespace {

void read_scales(const Node& indices, Rules& rules) {
  indices.allow_keys({kRiskIndexNames.begin(), kRiskIndexNames.end()});
  for (std::size_t i = 0; i < kRiskIndices; ++i) {
    const Node* entry = indices.find(kRiskIndexNames[i]);
    if (entry == nullptr) continue;
    entry->allow_keys({"nominal", "critical", "weight"});
    IndexScale& scale = rules.scales[i];
    entry->read("weight", scale.weight, 0, 100);
    for (const auto& [key, value] : {std::pair("nominal", &scale.nominal), std::pair("critical", &scale.critical)}) {
      if (i == kHeadingIndex || i == kSlipAngleIndex) {
        entry->read_angle(key, *value, 0.01, 180);
      } else {
        entry->read(key, *value, 1e-4, i == kSlipIndex ? 1 : 1000);
      }
    }
    if (scale.critical <= scale.nominal) entry->fail(entry->key + ": critical must be above nominal");
  }
}

void apply_rules(const Node& document, Rules& rules) {
  document.allow_keys({"format", "limits", "uncertainty", "indices", "impact_factors", "tolerance", "assumed_slip"});
  if (const Node* limits = document.find("limits")) {
    limits->allow_keys({"speed", "acceleration", "ramp_time", "turn", "smallest_move"});
    limits->read("speed", rules.max_speed, 0, 100);
    limits->read("acceleration", rules.max_acceleration, 0, 100);
    limits->read("ramp_time", rules.ramp_time, 1e-3, 1000);
    limits->read_angle("turn", rules.max_turn, 0, 3600);
    limits->read("smallest_move", rules.smallest_move, 0, 10);
  }
  if (const Node* uncertainty = document.find("uncertainty")) {
    uncertainty->allow_keys({"position", "heading", "soil", "terrain", "correlation_length"});
    uncertainty->read("position", rules.position_sigma, 0, 10);
    uncertainty->read_angle("heading", rules.heading_sigma, 0, 90);
    uncertainty->read("soil", rules.soil_sigma, 0, 1);
    uncertainty->read("terrain", rules.terrain_sigma, 0, 20);
    uncertainty->read("correlation_length", rules.correlation_length, 0.01, 100);
  }
  if (const Node* indices = document.find("indices")) read_scales(*indices, rules);
  if (const Node* factors = document.find("impact_factors")) {
    factors->numbers(rules.impact_factors.size());
    for (std::size_t i = 0; i < rules.impact_factors.size(); ++i) {
      rules.impact_factors[i] = factors->items()[i].number(0, 1);
    }
  }
  if (const Node* tolerance = document.find("tolerance")) {
    tolerance->allow_keys({"per_quarter_turn", "per_metre", "heading_per_turn"});
    if (const Node* turn = tolerance->find("per_quarter_turn")) {
      rules.tolerance_per_radian = turn->number(0, 10) / radians(90);
    }
    tolerance->read("per_metre", rules.tolerance_per_metre, 0, 1);
    tolerance->read("heading_per_turn", rules.heading_tolerance_per_radian, 0, 1);
  }
  if (const Node* slip = document.find("assumed_slip")) rules.assumed_slip = slip->number(0, 0.9);
}

}  // namespace

Rules read_rules(const fs::path& file) {
  Rules rules;
  apply_rules(read_document(preset_or_file("rules", "default")), rules);
  if (!file.empty()) apply_rules(read_document(file), rules);
  return rules;
}

}  // namespace shadowline
