//! Gives the module a stack in linear memory that outlasts the JavaScript engine's own.

fn main() {
    // Or an edit to the JavaScript beside it would have the module linked again.
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        println!("cargo::rustc-link-arg-cdylib=-zstack-size={}", 8 << 20);
    }
}
