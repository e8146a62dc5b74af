#pragma once

#include "core/types/rehearsal.h"
#include "io/text/json.h"

namespace shadowline {

// Quoted, as a cell of a CSV file.
std::string csv_text(const std::string& text);

// The content of drive.json, events.csv and tracks.csv.
Json drive_json(const DriveLog& drive);
std::string events_csv(const DriveLog& drive);
std::string tracks_csv(const DriveLog& drive);

}  // namespace shadowline
