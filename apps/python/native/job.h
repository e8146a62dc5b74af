#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <mutex>
#include <thread>

#include "shadowline/context.h"

namespace shadowline::python {

namespace py = pybind11;

// One call of the API, running on a thread of its own. That thread never touches Python. The caller waits in Python,
// where it holds no interpreter lock, sees Ctrl-C, and runs the user's callbacks.
class Job {
 public:
  // Makes the Python value of a finished call. It runs on the caller's thread.
  using Result = std::function<py::object()>;
  using Work = std::function<Result(const api::Context&)>;

  // Starts the work. `threads` is as in `api::Context`.
  Job(int threads, Work work);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;
  ~Job();

  // A file descriptor that is readable while there are events to take.
  int fileno() const { return event_signal_; }
  // The events since the last call, as (kind, text, done, total). The kinds are "message", "warning", "progress" and,
  // last of all, "finished".
  py::list take_events();
  // Cancels the work, and waits for its end.
  void stop();
  // After the event "finished". It throws what the work threw.
  py::object result();

 private:
  struct Event {
    const char* kind;
    std::string text;
    std::size_t done = 0;
    std::size_t total = 0;
  };

  void work_and_report(int threads, const Work& work);
  void post(Event event);

  int event_signal_;
  std::mutex mutex_;
  std::vector<Event> events_;
  std::atomic<bool> cancelled_ = false;
  Result result_;
  std::exception_ptr failure_;
  std::thread thread_;
};

// A message may quote a file's name that is not UTF-8, which must not hide the message.
py::str readable_text(const std::string& text);

}  // namespace shadowline::python
