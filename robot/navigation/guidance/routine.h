#pragma once

#include <coroutine>
#include <exception>
#include <utility>

// The C++20 coroutine machinery that lets guidance be written as plain nested functions and still be stepped.
//
// A function that returns `Routine<T>` is called as `co_await function(...)`, and returns and throws as usual. Any of
// them may `co_await Pause(...)`, which suspends the whole chain of calls and goes back to whoever resumed it.
// Destroying the outermost routine abandons the chain. There are no threads.
//
// GCC 12 miscompiles `co_await` in conditions, and destroys some temporaries in its operand twice. So write only
// `co_await f(x);` or `T result = co_await f(x);`, and give any argument that owns memory a name first. Take
// parameters by value: a routine may outlive the expression that called it.
namespace shadowline {

// Suspends the routine that awaits it, and notes in `resume_point` how to go on from there.
class [[nodiscard]] Pause : public std::suspend_always {
 public:
  explicit Pause(std::coroutine_handle<>* resume_point) : resume_point_(resume_point) {}
  void await_suspend(std::coroutine_handle<> routine) const noexcept { *resume_point_ = routine; }

 private:
  std::coroutine_handle<>* resume_point_;
};

// Keeps what `co_return` gives. The language wants different method names with and without a value.
template <typename Result>
struct ReturnSlot {
  Result value{};

  void return_value(Result result) { value = std::move(result); }
  Result take() { return std::move(value); }
};

template <>
struct ReturnSlot<void> {
  void return_void() {}
  void take() {}
};

template <typename Result = void>
class [[nodiscard]] Routine {
 public:
  // The names of this type and of its methods are set by the language.
  struct promise_type : ReturnSlot<Result> {
    struct ReturnToCaller : std::suspend_always {
      std::coroutine_handle<> await_suspend(std::coroutine_handle<promise_type> routine) const noexcept {
        return routine.promise().caller;
      }
    };

    // The outermost routine has no caller, and goes back to whoever resumed the chain.
    std::coroutine_handle<> caller = std::noop_coroutine();
    std::exception_ptr exception;

    Routine get_return_object() { return Routine(std::coroutine_handle<promise_type>::from_promise(*this)); }
    std::suspend_always initial_suspend() noexcept { return {}; }
    ReturnToCaller final_suspend() noexcept { return {}; }
    void unhandled_exception() { exception = std::current_exception(); }
  };

  Routine(Routine&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  ~Routine() {
    if (handle_) handle_.destroy();
  }

  // A routine does nothing until it is awaited, or this is resumed.
  std::coroutine_handle<> entry_point() const { return handle_; }
  bool done() const { return handle_.done(); }
  // Once it is done: returns what it returned, or throws what it threw.
  Result result() {
    if (handle_.promise().exception) std::rethrow_exception(handle_.promise().exception);
    return handle_.promise().take();
  }

  // What `co_await` calls.
  bool await_ready() const noexcept { return false; }
  std::coroutine_handle<> await_suspend(std::coroutine_handle<> caller) noexcept {
    handle_.promise().caller = caller;
    return handle_;
  }
  Result await_resume() { return result(); }

 private:
  explicit Routine(std::coroutine_handle<promise_type> handle) : handle_(handle) {}

  std::coroutine_handle<promise_type> handle_;
};

}  // namespace shadowline
