#pragma once
#include <sys/types.h>

typedef long clock_t;
#define CLOCKS_PER_SEC 1000000L

clock_t clock(void);
time_t time(time_t *);
