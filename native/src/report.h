#pragma once

#include <algorithm>

#include "job.h"

// A finished job as the row of numbers that nodes/lib/linux/reports.ts reads.

constexpr size_t kReportedBytes = 8;
constexpr size_t kReportLength = 7 + kReportedBytes;

inline void WriteReport(const Job& job, double* row) {
  *row++ = job.id;
  *row++ = job.error;
  *row++ = job.rx.size();
  *row++ = Microseconds(job.busy);
  *row++ = Microseconds(job.span);
  *row++ = job.late;
  *row++ = job.clock_idles_high;
  std::copy_n(job.rx.begin(), std::min(job.rx.size(), kReportedBytes), row);
}
