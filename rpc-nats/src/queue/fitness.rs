//! Which settings of an existing stream would lose calls: always, or when a machine fails.

use async_nats::jetstream::stream::{Config, Info, PersistenceMode};

/// The fewest with which a stream goes on when a node is lost.
pub(super) const REPLICAS: usize = 3;

/// What a stream lacks for the broker to take the queue's messages, and to say so.
pub(super) fn lacks_to_store(wanted: &Config, found: &Config) -> Option<String> {
    if found.subjects != wanted.subjects {
        return Some(format!("the subjects {:?}", wanted.subjects));
    }
    found.no_ack.then(|| "acknowledgements, which `no_ack` turns off".to_owned())
}

/// What a stream lacks to keep each message until it is done.
pub(super) fn lacks_to_keep(wanted: &Config, found: &Config) -> Option<String> {
    let needs = [
        (found.retention == wanted.retention, "work-queue retention"),
        (found.storage == wanted.storage, "file storage"),
        (found.discard == wanted.discard, "the discard policy `new`"),
        (found.max_age.is_zero(), "no maximum age"),
        (found.max_message_size <= 0, "no maximum message size"),
        (found.max_messages_per_subject <= 0, "no maximum of messages per subject"),
    ];
    needs.into_iter().find(|(is_met, _)| !is_met).map(|(_, need)| need.to_owned())
}

/// Logs the risks that an operator may have chosen to take.
pub(super) fn warn_of_risks(info: &Info) {
    let Config { name: stream, num_replicas: replicas, persist_mode, .. } = &info.config;
    // A single server names itself as the leader, but names no cluster.
    let is_clustered = info.cluster.as_ref().is_some_and(|cluster| cluster.name.is_some());
    if is_clustered && *replicas < REPLICAS {
        tracing::warn!(
            stream,
            replicas,
            "a stream has fewer than {REPLICAS} replicas, so the loss of one node can stop the \
             queue or lose acknowledged calls: `nats stream edit {stream} --replicas {REPLICAS}`",
        );
    }
    if matches!(persist_mode, Some(PersistenceMode::Async)) {
        tracing::warn!(
            stream,
            "a stream has `persist_mode: async`, so a crash of the broker loses acknowledged calls",
        );
    }
}
