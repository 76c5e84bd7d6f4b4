//! The cycles of a graph, each after all that it leads to. This is Tarjan's algorithm, with a stack
//! of its own so that a long chain cannot overflow the native one.

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

/// Every node, and where each strongly connected component ends in that list.
pub(super) fn components<'a>(
    count: usize,
    edges: impl Fn(u32) -> &'a [u32],
) -> (Vec<u32>, Vec<usize>) {
    let (mut order, mut ends) = (Vec::with_capacity(count), Vec::with_capacity(count));
    // For an open node, the earliest one that it is known to reach.
    let mut reach = vec![UNSEEN; count];
    let (mut open, mut path) = (Vec::new(), Vec::new());
    for root in 0..count as u32 {
        let mut next = Some(root).filter(|&root| reach[root as usize] == UNSEEN);
        loop {
            if let Some(node) = next.take() {
                open.push(node);
                reach[node as usize] = open.len() as u32;
                path.push((node as usize, open.len(), edges(node)));
            }
            let Some((node, position, remaining)) = path.last_mut() else { break };
            match remaining.first() {
                Some(&target) if reach[target as usize] == UNSEEN => next = Some(target),
                Some(&target) => {
                    reach[*node] = reach[*node].min(reach[target as usize]);
                    *remaining = &remaining[1..];
                }
                None => {
                    if reach[*node] as usize == *position {
                        for member in open.drain(*position - 1..) {
                            reach[member as usize] = DONE;
                            order.push(member);
                        }
                        ends.push(order.len());
                    }
                    path.pop();
                }
            }
        }
    }
    (order, ends)
}

#[cfg(test)]
mod tests {
    use super::components;

    #[test]
    fn a_cycle_comes_after_what_it_leads_to() {
        let edges: [&[u32]; 6] = [&[1], &[2, 4], &[3, 1], &[], &[4, 3], &[0]];
        let (order, ends) = components(edges.len(), |node| edges[node as usize]);
        assert_eq!((order, ends), (vec![3, 4, 1, 2, 0, 5], vec![1, 2, 4, 5, 6]));
    }
}
