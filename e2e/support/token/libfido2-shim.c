/* Preloaded into stock OpenSSH, this shows libfido2 the sockets of KEYWRIGHT_FIDO_SOCKETS as its tokens. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fido.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static void *socket_open(const char *path) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  strncpy(address.sun_path, path, sizeof address.sun_path - 1);
  long fd = socket(AF_UNIX, SOCK_STREAM, 0);
  return connect(fd, (struct sockaddr *)&address, sizeof address) == 0 ? (void *)fd : NULL;
}

static void socket_close(void *handle) { close((long)handle); }

static int socket_read(void *handle, unsigned char *report, size_t length, int ms) {
  struct pollfd ready = {.fd = (long)handle, .events = POLLIN};
  return poll(&ready, 1, ms) == 1 ? recv(ready.fd, report, length, MSG_WAITALL) : -1;
}

/* The first byte is the report id, which the socket doesn't carry. */
static int socket_write(void *handle, const unsigned char *report, size_t length) {
  return send((long)handle, report + 1, length - 1, MSG_NOSIGNAL) < 0 ? -1 : (int)length;
}

static const fido_dev_io_t io = {socket_open, socket_close, socket_read, socket_write};

int fido_dev_info_manifest(fido_dev_info_t *list, size_t room, size_t *count) {
  int (*set)(fido_dev_info_t *, size_t, const char *, const char *, const char *, const fido_dev_io_t *,
             const fido_dev_transport_t *) = dlsym(RTLD_NEXT, "fido_dev_info_set");
  char *paths = strdup(getenv("KEYWRIGHT_FIDO_SOCKETS"));
  *count = 0;
  for (char *path = strtok(paths, ":"); path && *count < room; path = strtok(NULL, ":"))
    set(list, (*count)++, path, "Keywright", "Software token", &io, NULL);
  free(paths);
  return FIDO_OK;
}

int fido_dev_open(fido_dev_t *device, const char *path) {
  int (*set_io)(fido_dev_t *, const fido_dev_io_t *) = dlsym(RTLD_NEXT, "fido_dev_set_io_functions");
  int (*real_open)(fido_dev_t *, const char *) = dlsym(RTLD_NEXT, "fido_dev_open");
  set_io(device, &io);
  return real_open(device, path);
}
