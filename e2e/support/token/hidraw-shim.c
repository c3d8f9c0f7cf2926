/* Joins the /dev/hidraw7 that umockdev fakes to the socket in TEST_HIDRAW_SOCKET. Without one, it won't open. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

#define REAL(name) ((long (*)())dlsym(RTLD_NEXT, name))

static int device = -1;

static int open_with(const char *function, const char *path, int flags, int mode) {
  if (strcmp(path, "/dev/hidraw7") != 0) return REAL(function)(path, flags, mode);
  const char *target = getenv("TEST_HIDRAW_SOCKET");
  if (!target) return errno = EBUSY, -1;
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  strncpy(address.sun_path, target, sizeof address.sun_path - 1);
  device = socket(AF_UNIX, SOCK_STREAM, 0);
  return connect(device, (struct sockaddr *)&address, sizeof address) == 0 ? device : -1;
}

int open(const char *path, int flags, int mode) { return open_with("open", path, flags, mode); }
int open64(const char *path, int flags, int mode) { return open_with("open64", path, flags, mode); }

int access(const char *path, int mode) {
  if (getenv("TEST_HIDRAW_DENIED") && strcmp(path, "/dev/hidraw7") == 0) return errno = EACCES, -1;
  return REAL("access")(path, mode);
}

int ioctl(int fd, unsigned long request, void *argument) {
  return fd == device ? 0 : REAL("ioctl")(fd, request, argument);
}

ssize_t read(int fd, void *buffer, size_t length) {
  if (fd != device) return REAL("read")(fd, buffer, length);
  return recv(fd, buffer, 64, MSG_WAITALL) == 64 ? 64 : (errno = EIO, -1);
}

/* Like the kernel, this wants report id 0 and then one whole report. */
ssize_t write(int fd, const void *buffer, size_t length) {
  if (fd != device) return REAL("write")(fd, buffer, length);
  if (length != 65 || *(const char *)buffer != 0) return errno = EINVAL, -1;
  return send(fd, (const char *)buffer + 1, 64, MSG_NOSIGNAL) == 64 ? 65 : -1;
}

int close(int fd) {
  if (fd == device) device = -1;
  return REAL("close")(fd);
}
