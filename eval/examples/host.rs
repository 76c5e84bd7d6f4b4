//! An application that lets its users price an order with a script:
//! `cargo run -p kenpali-eval --example host`.
#![expect(clippy::print_stdout)]

use std::time::Duration;

use kenpali_eval::{Arguments, Engine, Error, Limits};
use serde_json::{Value, json};

const DISCOUNTS: &str = "bulk = (total) => total | butIf(| gt(50), | mul(0.9));";
const SCRIPT: &str = "
(items) => (
    total = items | transform(stock/price) | sum | debug(\"before discounts\");
    {currency:, total: total | discounts/bulk}
)";

fn price(arguments: &Arguments) -> Result<Value, Error> {
    match arguments.positional().first().and_then(Value::as_str) {
        Some("lamp") => Ok(json!(45)),
        Some("bulb") => Ok(json!(15)),
        _ => Err(Error::new("notInStock", "the shop does not sell this")),
    }
}

fn main() -> Result<(), Error> {
    let mut limits = Limits::default();
    limits.steps = Some(1_000_000);
    limits.time = Some(Duration::from_secs(5));
    limits.memory_bytes = 64 << 20;

    let mut engine = Engine::new();
    engine
        .set_limits(limits)
        .on_output(|line| println!("script: {line}"))
        .add_value("currency", json!("EUR"))
        .add_function("stock/price", price)
        .add_module("discounts", DISCOUNTS)?;

    let quote = engine.evaluate(SCRIPT)?;
    for order in [json!(["lamp", "bulb"]), json!(["sofa"])] {
        match quote.call(&Arguments::new().with(order)).and_then(|result| result.to_json()) {
            Ok(result) => println!("quote: {result}"),
            Err(error) => println!("no quote: {error}"),
        }
    }

    if let Err(error) = engine.evaluate("1 | build(up) | last") {
        println!("stopped: {error}");
    }
    Ok(())
}
