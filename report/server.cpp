#include "report/server.h"

#include <httplib.h>

#include <csignal>
#include <memory>
#include <mutex>

#include "core/error.h"

namespace shadowline {
namespace {

constexpr const char* kLoopback = "127.0.0.1";
// The page sends only points, zones and options, which are far smaller.
constexpr std::size_t kLargestRequestBytes = 1 << 20;

enum HttpStatus {
  kHttpOk = 200,
  kHttpBadRequest = 400,
  kHttpForbidden = 403,
  kHttpNotFound = 404,
  kHttpMethodNotAllowed = 405,
  kHttpTooLarge = 413,
  kHttpServerError = 500
};

// cpp-httplib compresses a text body with Brotli at its slowest setting, which on loopback only costs time. It leaves
// alone what comes from a provider of known length.
void set_uncompressed_body(httplib::Response& response, std::string body, const std::string& type) {
  if (body.empty()) return response.set_content("", type);
  const auto shared = std::make_shared<const std::string>(std::move(body));
  response.set_content_provider(shared->size(), type,
                                [shared](std::size_t offset, std::size_t length, httplib::DataSink& sink) {
                                  // The library does not check the range that a request asks for.
                                  const bool is_within = offset <= shared->size() && length <= shared->size() - offset;
                                  return is_within && sink.write(shared->data() + offset, length);
                                });
}

void answer(httplib::Response& response, HttpStatus status, const Json& body) {
  response.status = status;
  set_uncompressed_body(response, body.dump(/*indent=*/-1, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace),
                        "application/json");
}

void answer_error(httplib::Response& response, HttpStatus status, const std::string& message) {
  answer(response, status, {{"error", message}});
}

// Another site can point a name of its own at the loopback address (DNS rebinding), and then sends that as the host.
bool names_our_host(const httplib::Request& request, int port) {
  constexpr int kDefaultHttpPort = 80;
  const std::string host = request.get_header_value("Host");
  const bool port_left_out = port == kDefaultHttpPort && host.find(':') == std::string::npos;
  const std::string ending = port_left_out ? "" : fmt::format(":{}", port);
  return host == kLoopback + ending || host == "localhost" + ending;
}

// Any web page can make the browser send a request here. Following a link to our page is the only harmless kind.
bool comes_from_another_site(const httplib::Request& request) {
  const std::string site = request.get_header_value("Sec-Fetch-Site");
  const bool opens_page = request.get_header_value("Sec-Fetch-Dest") == "document";
  if ((site == "cross-site" || site == "same-site") && !opens_page) return true;
  return request.has_header("Origin") &&
         request.get_header_value("Origin") != "http://" + request.get_header_value("Host");
}

// The handler, for our own page's requests only.
httplib::Server::Handler guarded(int port, const httplib::Server::Handler& handler) {
  return [port, handler](const httplib::Request& request, httplib::Response& response) {
    if (names_our_host(request, port) && !comes_from_another_site(request)) {
      handler(request, response);
    } else {
      answer_error(response, kHttpForbidden, fmt::format("open http://{}:{}/ itself", kLoopback, port));
    }
  };
}

// A request with neither of these headers has no body, but cpp-httplib would wait for one until its time is up.
httplib::Server::HandlerWithContentReader with_optional_body(const httplib::Server::Handler& handler) {
  return [handler](const httplib::Request& head, httplib::Response& response, const httplib::ContentReader& read) {
    if (head.is_multipart_form_data()) return answer_error(response, kHttpBadRequest, "send JSON, not a form");
    httplib::Request request = head;
    const auto append = [&](const char* bytes, std::size_t count) {
      request.body.append(bytes, count);
      return request.body.size() <= kLargestRequestBytes;
    };
    const bool has_body = head.has_header("Content-Length") || head.has_header("Transfer-Encoding");
    if (!has_body || read(append)) return handler(request, response);
    const bool is_too_large = response.status == kHttpTooLarge || request.body.size() > kLargestRequestBytes;
    answer_error(response, is_too_large ? kHttpTooLarge : kHttpBadRequest,
                 fmt::format("the request's body is cut short, or over {} bytes", kLargestRequestBytes));
  };
}

// The library would wait for the body of these too.
httplib::Server::HandlerResponse refuse_other_methods(const httplib::Request& request, httplib::Response& response) {
  if (request.method == "GET" || request.method == "HEAD" || request.method == "POST") {
    return httplib::Server::HandlerResponse::Unhandled;
  }
  response.set_header("Allow", "GET, HEAD, POST");
  answer_error(response, kHttpMethodNotAllowed, "use GET or POST");
  return httplib::Server::HandlerResponse::Handled;
}

void send_file(const fs::path& root, const std::string& name, httplib::Response& response) {
  static const std::map<std::string, std::string> kTypes = {{".html", "text/html; charset=utf-8"},
                                                            {".js", "text/javascript"},
                                                            {".css", "text/css"},
                                                            {".png", "image/png"},
                                                            {".jpg", "image/jpeg"}};
  boost::system::error_code error;
  const fs::path file = fs::canonical(root / name, error);
  const fs::path relative = file.lexically_relative(root);
  const bool inside_root = !error && !relative.empty() && *relative.begin() != "..";
  if (!inside_root || !fs::is_regular_file(file)) {
    answer_error(response, kHttpNotFound, "there is no such file in the work directory");
    return;
  }
  // Only the report is shown. Anything else is a download, so that no other file can run as this site.
  const auto type = kTypes.find(file.extension().string());
  if (relative.parent_path() == "report" && type != kTypes.end()) {
    set_uncompressed_body(response, read_bytes(file), type->second);
  } else {
    response.set_header("Content-Disposition", "attachment");
    set_uncompressed_body(response, read_bytes(file), "application/octet-stream");
  }
}

httplib::Server::Handler json_route(const Handler& handler) {
  return [&handler](const httplib::Request& request, httplib::Response& response) {
    try {
      const Json body = request.body.empty() ? Json() : parse_json(request.body, "the request");
      answer(response, kHttpOk, handler(body));
    } catch (const InputError& error) {
      answer_error(response, kHttpBadRequest, error.what());
    } catch (const std::exception& error) {
      answer_error(response, kHttpServerError, error.what());
    }
  };
}

void add_routes(httplib::Server& server, const fs::path& root, int port, const Routes& routes) {
  for (const auto& [name, handler] : routes.get) server.Get("/api/" + name, guarded(port, json_route(handler)));
  for (const auto& [name, handler] : routes.post) {
    server.Post("/api/" + name, with_optional_body(guarded(port, json_route(handler))));
  }
  const auto no_route = [](const httplib::Request& /*request*/, httplib::Response& response) {
    answer_error(response, kHttpNotFound, "there is no such route");
  };
  const auto file_route = [&root](const httplib::Request& request, httplib::Response& response) {
    if (request.path == "/") {
      response.set_redirect("/report/index.html");
    } else {
      send_file(root, request.path, response);
    }
  };
  server.set_pre_routing_handler(refuse_other_methods);
  server.Post(".*", with_optional_body(guarded(port, no_route)));
  server.Get(".*", guarded(port, file_route));
}

// cpp-httplib's constructor makes the whole process ignore SIGPIPE, and this undoes that. The lock keeps a second
// server from taking the first one's passing change for the caller's own setting.
std::unique_ptr<httplib::Server> create_server() {
  static std::mutex creating;
  const std::lock_guard lock(creating);
  struct sigaction callers_action {};
  sigaction(SIGPIPE, nullptr, &callers_action);
  auto server = std::make_unique<httplib::Server>();
  sigaction(SIGPIPE, &callers_action, nullptr);
  return server;
}

// Writing to a browser that has gone raises SIGPIPE, which would end the process. This blocks it for the present
// thread, and so for the threads that the server starts from it.
class SigpipeBlock {
 public:
  SigpipeBlock() {
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &blocked, &outer_mask_);
  }
  SigpipeBlock(const SigpipeBlock&) = delete;
  SigpipeBlock& operator=(const SigpipeBlock&) = delete;
  ~SigpipeBlock() { pthread_sigmask(SIG_SETMASK, &outer_mask_, nullptr); }

 private:
  sigset_t outer_mask_{};
};

void configure(httplib::Server& server) {
  server.set_payload_max_length(kLargestRequestBytes);
  // Whatever is left unread of a refused request must not be taken for a further one.
  server.set_keep_alive_max_count(1);
  // The library's default would let a second server share the port.
  server.set_socket_options([](int socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  server.set_default_headers({{"Cache-Control", "no-store"},
                              {"X-Content-Type-Options", "nosniff"},
                              {"X-Frame-Options", "DENY"},
                              {"Cross-Origin-Resource-Policy", "same-origin"}});
}

// Returns the port, which is any free one if `wanted` is 0.
int bind_loopback(httplib::Server& server, int wanted) {
  if (wanted == 0) {
    const int port = server.bind_to_any_port(kLoopback);
    if (port >= 0) return port;
  } else if (wanted > 0 && server.bind_to_port(kLoopback, wanted)) {
    return wanted;
  }
  throw InputError("port {} is taken or not allowed; name another with --port, or 0 for any", wanted);
}

}  // namespace

void serve_directory(const fs::path& root, int port, const Routes& routes, const std::function<void(int)>& ready) {
  const std::unique_ptr<httplib::Server> server = create_server();
  configure(*server);
  const int bound_port = bind_loopback(*server, port);
  add_routes(*server, root, bound_port, routes);
  ready(bound_port);
  const SigpipeBlock sigpipe_block;
  server->listen_after_bind();
}

}  // namespace shadowline
