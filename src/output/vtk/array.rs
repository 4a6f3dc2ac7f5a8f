//! The values of one array, which are not worked out until a writer asks for them.

use vtkio::IOBuffer;

/// What a point or a cell may have.
pub(crate) trait Value: Copy {
    /// VTK's name for its components' type.
    const KIND: &str;
    const COMPONENTS: u32 = 1;

    /// Fills as many `bytes` as it is long, little end first.
    fn put(self, bytes: &mut [u8]);

    fn buffer(values: Vec<Self>) -> IOBuffer;
}

macro_rules! scalars {
    ($($number:ty: $kind:literal),*) => {$(
        impl Value for $number {
            const KIND: &str = $kind;

            fn put(self, bytes: &mut [u8]) {
                bytes.copy_from_slice(&self.to_le_bytes());
            }

            fn buffer(values: Vec<Self>) -> IOBuffer {
                values.into()
            }
        }
    )*};
}
scalars!(f64: "Float64", f32: "Float32", i32: "Int32", u32: "UInt32", u8: "UInt8");

impl<V: Value> Value for [V; 3] {
    const KIND: &str = V::KIND;
    const COMPONENTS: u32 = 3;

    fn put(self, bytes: &mut [u8]) {
        for (k, component) in self.into_iter().enumerate() {
            component.put(&mut bytes[k * size_of::<V>()..][..size_of::<V>()]);
        }
    }

    fn buffer(values: Vec<Self>) -> IOBuffer {
        V::buffer(values.into_flattened())
    }
}

/// A named array of a grid.
pub(super) struct Array<'a> {
    pub name: &'static str,
    /// VTK's name for the type of its numbers.
    pub kind: &'static str,
    /// How many numbers each value has.
    pub components: u32,
    /// How many bytes one value takes, and all of them.
    pub value_length: usize,
    pub length: usize,
    pub values: Box<dyn Values + 'a>,
}

impl<'a> Array<'a> {
    pub fn new<V: Value>(
        name: &'static str,
        values: impl ExactSizeIterator<Item = V> + 'a,
    ) -> Self {
        Self {
            name,
            kind: V::KIND,
            components: V::COMPONENTS,
            value_length: size_of::<V>(),
            length: values.len() * size_of::<V>(),
            values: Box::new(values),
        }
    }
}

/// Values of any type, which can be taken once.
pub(super) trait Values {
    /// Collects them for vtkio.
    fn take_buffer(&mut self) -> IOBuffer;

    /// Fills `bytes` with the next values, little end first.
    fn take_bytes(&mut self, bytes: &mut [u8]);
}

impl<V: Value, I: ExactSizeIterator<Item = V>> Values for I {
    fn take_buffer(&mut self) -> IOBuffer {
        V::buffer(self.collect())
    }

    fn take_bytes(&mut self, bytes: &mut [u8]) {
        bytes.chunks_exact_mut(size_of::<V>()).zip(self).for_each(|(at, value)| value.put(at));
    }
}
