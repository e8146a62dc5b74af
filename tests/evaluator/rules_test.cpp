#include "evaluator/rules.h"

#include "io/driving/rules_file.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

TEST(Rules, NameEachCommandThatBreaksOne) {
  const Chain chain{"wild",
                    {{1, 0, radians(100)},
                     {-1, 0, radians(100)},
                     {0, radians(200), radians(2)},
                     {1e-4, 0, radians(2)},
                     {1, 0, radians(140)},
                     {1, 0, radians(20)}}};
  EXPECT_THAT(broken_rules(chain, read_rover("idefix"), read_rules("")),
              testing::ElementsAre(HasSubstr("2: its acceleration"), HasSubstr("3: its turn"), HasSubstr("4: it moves"),
                                   HasSubstr("5: its speed"), HasSubstr("5: its acceleration")));
}

TEST(Rules, AllowASteeredRoverPointTurnsButNoArcUnderItsSmallestRadius) {
  const Chain chain{"turns", {{0, 1, radians(2)}, {1, 1, radians(2)}, {-0.9, 1, radians(2)}}};
  EXPECT_THAT(broken_rules(chain, read_rover("mer"), read_rules("")),
              testing::ElementsAre(HasSubstr("3: its radius is 0.9 m")));
}

}  // namespace
}  // namespace shadowline
