#include "report/server.h"

#include <httplib.h>

#include "core/error.h"

namespace shadowline {
namespace {

void answer(httplib::Response& response, int status, const Json& body) {
  response.status = status;
  response.set_content(body.dump(-1, ' ', false, Json::error_handler_t::replace), "application/json");
}

// Any web page can send a request to a loopback port, under a name of its own that it points here, or from its origin.
bool is_ours(const httplib::Request& request, int port) {
  const std::string host = request.get_header_value("Host"),
                    ending = port == 80 && host.find(':') == std::string::npos ? "" : fmt::format(":{}", port);
  const std::string site = request.get_header_value("Sec-Fetch-Site");
  if ((site == "cross-site" || site == "same-site") && request.get_header_value("Sec-Fetch-Dest") != "document") {
    return false;
  }
  return (host == "127.0.0.1" + ending || host == "localhost" + ending) &&
         (!request.has_header("Origin") || request.get_header_value("Origin") == "http://" + host);
}

void send_file(const fs::path& root, const std::string& name, httplib::Response& response) {
  boost::system::error_code error;
  const fs::path file = fs::canonical(root / name, error), inside = file.lexically_relative(root);
  if (error || inside.empty() || *inside.begin() == ".." || !fs::is_regular_file(file)) {
    return answer(response, 404, {{"error", "there is no such file in the work directory"}});
  }
  static const std::map<std::string, std::string> kTypes = {{".html", "text/html; charset=utf-8"},
                                                            {".js", "text/javascript"},
                                                            {".css", "text/css"},
                                                            {".png", "image/png"},
                                                            {".jpg", "image/jpeg"}};
  // Only the report is shown. Anything else is a download, so that no other file can run as this site.
  const auto type = inside.parent_path() == "report" ? kTypes.find(file.extension().string()) : kTypes.end();
  if (type == kTypes.end()) response.set_header("Content-Disposition", "attachment");
  response.set_content(read_bytes(file), type != kTypes.end() ? type->second : "application/octet-stream");
}

httplib::Server::Handler json_route(const Handler& handler) {
  return [&handler](const httplib::Request& request, httplib::Response& response) {
    try {
      answer(response, 200, handler(request.body.empty() ? Json() : parse_json(request.body, "the request")));
    } catch (const InputError& error) {
      answer(response, 400, {{"error", error.what()}});
    } catch (const std::exception& error) {
      answer(response, 500, {{"error", error.what()}});
    }
  };
}

}  // namespace

void serve_directory(const fs::path& root, int port, const Routes& routes, const std::function<void(int)>& ready) {
  httplib::Server server;
  server.set_payload_max_length(1 << 20);
  // The library's default would let a second server share the port.
  server.set_socket_options([](int socket) {
    const int yes = 1;
    setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  server.set_default_headers({{"Cache-Control", "no-store"},
                              {"X-Content-Type-Options", "nosniff"},
                              {"X-Frame-Options", "DENY"},
                              {"Cross-Origin-Resource-Policy", "same-origin"}});
  // The check comes after the body has been read: what is left unread would be taken for a further request.
  const auto guarded = [&port](const httplib::Server::Handler& handler) {
    return [&port, handler](const httplib::Request& request, httplib::Response& response) {
      if (is_ours(request, port)) return handler(request, response);
      answer(response, 403, {{"error", fmt::format("open http://127.0.0.1:{}/ itself", port)}});
    };
  };
  server.set_keep_alive_max_count(1);
  for (const auto& [name, handler] : routes.get) server.Get("/api/" + name, guarded(json_route(handler)));
  for (const auto& [name, handler] : routes.post) server.Post("/api/" + name, guarded(json_route(handler)));
  server.Post(".*", guarded([](const auto&, httplib::Response& response) {
                answer(response, 404, {{"error", "there is no such route"}});
              }));
  server.Get(".*", guarded([&root](const httplib::Request& request, httplib::Response& response) {
               if (request.path == "/") return response.set_redirect("/report/index.html");
               send_file(root, request.path, response);
             }));
  const int wanted = port;
  if (wanted == 0) port = server.bind_to_any_port("127.0.0.1");
  if (port < 0 || (wanted != 0 && !server.bind_to_port("127.0.0.1", port))) {
    throw InputError("port {} is taken or not allowed; name another with --port, or 0 for any", wanted);
  }
  ready(port);
  server.listen_after_bind();
}

}  // namespace shadowline
