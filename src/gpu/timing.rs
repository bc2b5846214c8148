//! Timing commands on the device.

use super::device::Gpu;
use super::recorder::Recorder;
use crate::error::Result;
use std::time::{Duration, Instant};

impl Gpu {
    /// Whether the device has a clock of its own.
    pub(crate) fn has_timestamps(&self) -> bool {
        self.device
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    /// How long some dispatches take: by the device's clock, or else from submission to completion.
    pub(crate) fn time(
        &self,
        record: impl FnOnce(&mut Recorder<'_>) -> Result<()>,
    ) -> Result<Duration> {
        let mut recorder = self.recorder();
        if !self.has_timestamps() {
            record(&mut recorder)?;
            let start = Instant::now();
            recorder.finish()?;
            return Ok(start.elapsed());
        }
        let queries = self.device.create_query_set(&wgpu::QuerySetDescriptor {
            label: Some("start and end"),
            ty: wgpu::QueryType::Timestamp,
            count: 2,
        });
        recorder.timestamps = Some(queries.clone());
        record(&mut recorder)?;
        recorder.finish()?;
        self.time_between(&queries)
    }

    fn time_between(&self, queries: &wgpu::QuerySet) -> Result<Duration> {
        let mut ticks = [0_u64; 2];
        let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
        let resolved = self.buffer("timestamps", size_of_val(&ticks) as u64, usage)?;
        let mut recorder = self.recorder();
        recorder
            .encoder
            .resolve_query_set(queries, 0..2, &resolved, 0);
        recorder.read(&resolved, &mut ticks)?;
        let [start, end] = ticks;
        let nanoseconds_per_tick = f64::from(self.queue.get_timestamp_period());
        let nanoseconds = end.saturating_sub(start) as f64 * nanoseconds_per_tick;
        Ok(Duration::from_nanos(nanoseconds as u64))
    }
}
