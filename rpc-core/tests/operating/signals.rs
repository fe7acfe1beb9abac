use std::process::{self, Command};
use std::time::Duration;

use futures::FutureExt;
use rpc_core::shutdown_signal;

#[test]
fn each_future_hears_either_signal_even_before_its_first_poll() {
    let runtime = tokio::runtime::Runtime::new().unwrap();
    for signal in ["TERM", "INT"] {
        let mut made_outside = Box::pin(shutdown_signal());
        runtime.block_on(async {
            let never_polled = shutdown_signal();
            assert!((&mut made_outside).now_or_never().is_none());
            let kill = format!("kill -{signal} {}", process::id());
            assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
            let both = async { tokio::join!(never_polled, made_outside) };
            tokio::time::timeout(Duration::from_secs(60), both).await.unwrap();
        });
    }
}
