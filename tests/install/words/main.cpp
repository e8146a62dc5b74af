// A program written against the first release, which every later one must build and run.
#include <shadowline/shadowline.h>

#include <iostream>

int main(int count, char** words) {
  if (count != 3) {
    std::cerr << "Usage: cost_map_of_dem DEM DIR\n";
    return 2;
  }
  return shadowline::run({"costmap", "--dem", words[1], "-o", words[2], "--rover", "idefix"});
}
