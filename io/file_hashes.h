#pragma once

#include <boost/filesystem.hpp>
#include <string>
#include <string_view>

// Hashes of files' contents. A file is not read again while its stamp is the same: its device, inode, size, and the
// times of its last change, of which the system sets one that no program can put back.
namespace shadowline {

// XXH3 of 64 bits, as 16 hexadecimal digits. It tells content apart, and is no defence against forgery.
std::string hash_bytes(std::string_view bytes);
std::string hash_file(const boost::filesystem::path& path);

// For a file that this process has just written under another name, and whose `hash` it knows.
void rename_and_remember(const boost::filesystem::path& from, const boost::filesystem::path& to,
                         const std::string& hash);

// False on a file system whose stamps can miss a change. Files there are read each time.
bool has_reliable_stamp(const boost::filesystem::path& path);

// Carries what is known of a work directory's files from one process to the next, through the user's cache folder.
// Stamps hold on one machine only, and a power cut can spoil a file under its stamp, so nothing outlasts a restart.
// Whatever goes wrong with the cache only costs reading the files again.
class StoredHashes {
 public:
  explicit StoredHashes(const boost::filesystem::path& work_directory);
  StoredHashes(const StoredHashes&) = delete;
  StoredHashes& operator=(const StoredHashes&) = delete;
  // Stores those that were loaded, and those that have been asked for since.
  ~StoredHashes();

 private:
  // Names the work directory and this run of the system.
  std::string owner_;
  // Empty if there is no place for it.
  boost::filesystem::path file_;
  // The lines of the file, after the owner.
  std::string loaded_;
  std::uint64_t first_use_ = 0;
};

}  // namespace shadowline
