#include "robot/mission/messages.h"

#include <charconv>

#include "core/limits.h"
#include "core/view_source.h"

namespace shadowline {
namespace {

double number_of_term(const Term& term, const std::string& port) {
  const std::optional<double> number = number_in(term);
  if (!number) term.fail("{} takes a plain number here, and not \"{}\"", port, term.is_list ? "[...]" : term.word);
  return *number;
}

std::string word_of_term(const Term& term, const std::string& port) {
  if (term.is_list) term.fail("{} takes a name here, and not a list", port);
  return term.word;
}

template <typename Read>
auto items_of_term(const Term& term, const std::string& port, const Read& read) {
  if (term.items.empty()) term.fail("{} takes a list in [ ] here, with something in it", port);
  std::vector<decltype(read(term, port))> items;
  for (const Term& item : term.items) items.push_back(read(item, port));
  return items;
}

Vec2 place_of_term(const Term& term, const std::string& port) {
  if (term.items.size() != 2) term.fail("for {}, write each place as [x, y]", port);
  return Vec2(items_of_term(term, port, number_of_term).data());
}

DriveGoal goal_of_term(const Term& term, const std::string& port) {
  if (term.items.size() != 2 && term.items.size() != 3) term.fail("write a place as [x, y] or [x, y, heading]");
  const std::vector<double> numbers = items_of_term(term, port, number_of_term);
  DriveGoal goal{.place = Vec2(numbers.data())};
  if (numbers.size() == 3) goal.heading = radians(numbers[2]);
  return goal;
}

Look look_of_term(const Term& term, const std::string& port) {
  Look look{.directions = items_of_term(term, port, number_of_term)};
  for (double& direction : look.directions) direction = wrap_angle(radians(direction));
  return look;
}

Frame frame_of_photograph(const cv::Mat& picture) {
  // Takes 255 to 65535.
  constexpr double kEightToSixteenBits = 257;
  cv::Mat1w grey;
  grey_of(picture).convertTo(grey, CV_16U, kEightToSixteenBits);
  return {.grey = grey, .picture = picture, .unusable = cv::Mat1b::zeros(picture.size())};
}

}  // namespace

std::array<Frame, 2> Photographs::pair(std::size_t index) const {
  return {frame_of_photograph(frames.at(index)[kLeft]), frame_of_photograph(frames.at(index)[kRight])};
}

const KnownObject* KnownObjects::found(const std::string& name) const {
  for (const KnownObject& object : objects) {
    if (object.is_found && object.placed.model.name == name) return &object;
  }
  return nullptr;
}

std::string Cargo::held() const {
  for (const auto& [name, item] : items) {
    if (item.place == Item::Place::kGripper) return name;
  }
  return "";
}

std::optional<double> number_in(const Term& term) {
  const std::string_view digits = std::string_view(term.word).substr(term.word.starts_with('+') ? 1 : 0);
  const char* const end = digits.data() + digits.size();
  double number = 0;
  const std::from_chars_result parsed = std::from_chars(digits.data(), end, number);
  if (parsed.ec != std::errc() || parsed.ptr != end || !(std::abs(number) < limits::kCoordinate)) return std::nullopt;
  return number;
}

Message message_from_term(const Term& term, MessageType type, const std::string& port) {
  if (type == message_type<double>()) return number_of_term(term, port);
  if (type == message_type<std::string>()) return word_of_term(term, port);
  if (type == message_type<std::vector<std::string>>()) return items_of_term(term, port, word_of_term);
  if (type == message_type<std::vector<Vec2>>()) return items_of_term(term, port, place_of_term);
  if (type == message_type<DriveGoal>()) return goal_of_term(term, port);
  if (type == message_type<Look>()) return look_of_term(term, port);
  term.fail("{} takes the type {}, which cannot be typed; read it from a port into a memory, and write $MEMORY", port,
            kMessageTypeNames.at(type));
}

}  // namespace shadowline
