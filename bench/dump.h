// Lets a test check what a native baseline computed.
#include <stdio.h>

// Prints a line: the name, then the real and imaginary part of each of `count` single-precision complex values.
static void dump(const char *name, const void *values, int count) {
  printf("%s", name);
  for (int i = 0; i < 2 * count; i++) printf(" %.9g", ((const float *)values)[i]);
  printf("\n");
}
