#pragma once

#include "io/files.h"

namespace shadowline {

// Keeps a run that writes a work directory apart from all others, in this process too. The system drops the lock when
// its process dies, so a killed run leaves none behind.
class DirectoryLock {
 public:
  static constexpr const char* kFile = ".lock";

  enum class Access { kRead, kWrite };

  // Waits for the lock, unless the call is cancelled. A writer removes the files that a killed run left unfinished.
  DirectoryLock(const fs::path& root, Access access);
  DirectoryLock(const DirectoryLock&) = delete;
  DirectoryLock& operator=(const DirectoryLock&) = delete;
  ~DirectoryLock();

  // For a writer: lets readers in while it waits for them.
  void while_shared(const std::function<void()>& wait) const;

 private:
  // Negative for a reader of a directory that has no lock file.
  int descriptor_ = -1;
};

}  // namespace shadowline
