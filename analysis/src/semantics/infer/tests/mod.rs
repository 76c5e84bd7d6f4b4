mod findings;
mod limits;
mod shapes;
mod soundness;
