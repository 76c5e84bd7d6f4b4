//! The cycles of a graph, each after all that it leads to. This is Tarjan's algorithm, with a stack
//! of its own so that a long chain cannot overflow the native one.

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

pub(super) struct Components {
    order: Vec<u32>,
    /// For each of those, whether it is the last of its component.
    is_last: Vec<bool>,
}

impl Components {
    /// The nodes of each strongly connected component.
    pub(super) fn iter(&self) -> impl Iterator<Item = &[u32]> {
        let mut rest = &self.order[..];
        self.is_last.split_inclusive(|&it| it).filter_map(move |it| rest.split_off(..it.len()))
    }
}

pub(super) fn components<'a>(count: usize, edges: impl Fn(u32) -> &'a [u32]) -> Components {
    let (mut order, mut is_last) = (Vec::with_capacity(count), vec![false; count]);
    // For an open node, the earliest one that it is known to reach.
    let mut reach = vec![UNSEEN; count];
    let (mut open, mut path) = (Vec::new(), Vec::new());
    for root in 0..count as u32 {
        if reach[root as usize] != UNSEEN {
            continue;
        }
        // Most code uses only what stands above it.
        if edges(root).iter().all(|&target| reach[target as usize] == DONE) {
            (reach[root as usize], is_last[order.len()]) = (DONE, true);
            order.push(root);
            continue;
        }
        let mut next = Some(root);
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
                        is_last[order.len() - 1] = true;
                    }
                    path.pop();
                }
            }
        }
    }
    Components { order, is_last }
}

#[cfg(test)]
mod tests {
    use super::components;

    #[test]
    fn a_cycle_comes_after_what_it_leads_to() {
        let edges: [&[u32]; 6] = [&[1], &[2, 4], &[3, 1], &[], &[4, 3], &[0]];
        let components = components(edges.len(), |node| edges[node as usize]);
        assert_eq!(Vec::from_iter(components.iter()), [&[3][..], &[4], &[1, 2], &[0], &[5]]);
    }
}
