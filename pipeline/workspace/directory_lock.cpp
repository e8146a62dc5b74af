#include "pipeline/workspace/directory_lock.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>
#include <thread>

#include "core/call.h"

namespace shadowline {
namespace {

// A blocking flock could not be cancelled, so it is tried this often.
constexpr std::chrono::milliseconds kLockPoll(20);

// True also where the file system has no locks: nothing can be waited for there.
bool try_lock(int descriptor, int kind) { return flock(descriptor, kind | LOCK_NB) == 0 || errno != EWOULDBLOCK; }

void wait_for_lock(int descriptor, int kind) {
  while (!try_lock(descriptor, kind)) {
    stop_if_cancelled();
    std::this_thread::sleep_for(kLockPoll);
  }
}

// Closing alone would leave the lock with any process that was forked meanwhile.
void release(int descriptor) {
  flock(descriptor, LOCK_UN);
  close(descriptor);
}

void remove_unfinished_files(const fs::path& root) {
  // The deepest products are stereo/VIEW/FILE.
  constexpr int kDeepest = 2;
  std::vector<fs::path> unfinished;
  boost::system::error_code error;
  for (fs::recursive_directory_iterator entry(root, error), end; entry != end; entry.increment(error)) {
    // The page saves its edits without the lock.
    if (entry.depth() >= kDeepest || entry->path() == root / "edits") entry.disable_recursion_pending();
    if (is_unfinished(entry->path())) unfinished.push_back(entry->path());
  }
  for (const fs::path& path : unfinished) fs::remove(path, error);
}

}  // namespace

DirectoryLock::DirectoryLock(const fs::path& root, Access access) {
  const bool writing = access == Access::kWrite;
  const fs::path file = root / kFile;
  descriptor_ = open(file.c_str(), (writing ? O_RDWR | O_CREAT : O_RDONLY) | O_CLOEXEC, 0666);
  if (descriptor_ < 0 && writing) throw std::system_error(errno, std::generic_category(), file.string());
  if (descriptor_ < 0) return;
  const int kind = writing ? LOCK_EX : LOCK_SH;
  try {
    if (!try_lock(descriptor_, kind)) {
      inform("waiting for another run on {} to finish", root.string());
      wait_for_lock(descriptor_, kind);
    }
    if (writing) remove_unfinished_files(root);
  } catch (...) {
    release(descriptor_);
    throw;
  }
}

DirectoryLock::~DirectoryLock() {
  if (descriptor_ >= 0) release(descriptor_);
}

void DirectoryLock::while_shared(const std::function<void()>& wait) const {
  flock(descriptor_, LOCK_SH);
  wait();
  wait_for_lock(descriptor_, LOCK_EX);
}

}  // namespace shadowline
