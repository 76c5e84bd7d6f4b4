mod findings;
mod languages;
mod limits;
mod shapes;
mod soundness;
