# A 12 m blade of glass fibre, in windIO's version 2. In m, N, kg and degrees.
# Each `grid` holds shares of the length. An arc is a share of the way round a section, from the
# trailing edge over the suction side and back.

windIO_version: "2.0"
name: A small blade

components:
  blade:
    reference_axis:
      x: {grid: [0, 0.3, 0.7, 1], values: [0, 0, -0.1, -0.3]} # bent upwind
      y: {grid: [0, 1], values: [0, 0]}
      z: {grid: [0, 1], values: [0, 12]}
    outer_shape:
      chord: {grid: [0, 0.04, 0.2, 0.6, 1], values: [0.55, 0.55, 1.2, 0.75, 0.35]}
      twist: {grid: [0, 0.2, 0.6, 1], values: [14, 14, 3, -1]}
      section_offset_y: {grid: [0, 0.04, 0.2, 0.6, 1], values: [0.275, 0.275, 0.39, 0.24, 0.11]}
      rthick: {grid: [0, 0.04, 0.2, 0.6, 1], values: [1, 1, 0.3, 0.2, 0.18]}
      airfoils:
        - {name: circle, spanwise_position: 0}
        - {name: thick, spanwise_position: 0.2}
        - {name: thin, spanwise_position: 1}
    structure:
      webs:
        - {name: web, start_nd_arc: 0.33, end_nd_arc: 0.67}
      layers: # from the outside in
        - name: shell
          material: triaxial
          thickness: {grid: [0, 0.05, 0.2, 1], values: [0.014, 0.012, 0.002, 0.0015]}
        - name: suction cap
          material: unidirectional
          thickness: &cap {grid: [0, 0.2, 0.6, 0.95, 1], values: [0.004, 0.016, 0.012, 0.002, 0.001]}
          fiber_orientation: 0 # leans the fibres to the leading edge
          start_nd_arc: 0.28
          end_nd_arc: 0.38
        - name: pressure cap
          material: unidirectional
          thickness: *cap
          fiber_orientation: 0
          start_nd_arc: 0.62
          end_nd_arc: 0.72
        - name: suction core
          material: foam
          thickness: &core {grid: [0.05, 0.2, 0.9], values: [0, 0.012, 0]}
          start_nd_arc: 0.06
          end_nd_arc: 0.28
        - name: pressure core
          material: foam
          thickness: *core
          start_nd_arc: 0.72
          end_nd_arc: 0.94
        - name: inner skin
          material: triaxial
          thickness: {grid: [0, 1], values: [0.001, 0.001]}
        - {name: web front, web: web, material: biaxial, thickness: 0.0015}
        - {name: web core, web: web, material: foam, thickness: 0.01}
        - {name: web back, web: web, material: biaxial, thickness: 0.0015}

materials: # E and the strengths along 1, 2 and 3; G and nu in 12, 13 and 23
  - name: unidirectional
    rho: 1900
    E: [41.0e+9, 12.0e+9, 12.0e+9]
    G: [4.0e+9, 4.0e+9, 3.5e+9]
    nu: [0.28, 0.28, 0.4]
    Xt: [900.0e+6, 45.0e+6, 45.0e+6]
    Xc: [620.0e+6, 140.0e+6, 140.0e+6]
    S: [60.0e+6, 60.0e+6, 40.0e+6]
  - name: triaxial
    rho: 1850
    E: [26.0e+9, 13.0e+9, 11.0e+9]
    G: [7.5e+9, 3.5e+9, 3.5e+9]
    nu: [0.45, 0.2, 0.3]
    Xt: [450.0e+6, 130.0e+6, 45.0e+6]
    Xc: [400.0e+6, 170.0e+6, 140.0e+6]
    S: [130.0e+6, 45.0e+6, 45.0e+6]
  - name: biaxial
    rho: 1800
    E: [12.0e+9, 12.0e+9, 11.0e+9]
    G: [11.0e+9, 3.5e+9, 3.5e+9]
    nu: [0.55, 0.15, 0.15]
    Xt: [130.0e+6, 130.0e+6, 45.0e+6]
    Xc: [170.0e+6, 170.0e+6, 140.0e+6]
    S: [200.0e+6, 45.0e+6, 45.0e+6]
  - {name: foam, rho: 100, E: 100.0e+6, nu: 0.3}

airfoils: # a circle, and the thickness and camber of NACA 4430 and 4418
  - name: circle
    rthick: 1
    coordinates:
      x: [1, 0.9924, 0.9698, 0.933, 0.883, 0.8214, 0.75, 0.671, 0.5868, 0.5, 0.4132, 0.329,
          0.25, 0.1786, 0.117, 0.067, 0.0302, 0.0076, 0, 0.0076, 0.0302, 0.067, 0.117, 0.1786,
          0.25, 0.329, 0.4132, 0.5, 0.5868, 0.671, 0.75, 0.8214, 0.883, 0.933, 0.9698, 0.9924,
          1]
      y: [0, 0.0868, 0.171, 0.25, 0.3214, 0.383, 0.433, 0.4698, 0.4924, 0.5, 0.4924, 0.4698,
          0.433, 0.383, 0.3214, 0.25, 0.171, 0.0868, 0, -0.0868, -0.171, -0.25, -0.3214, -0.383,
          -0.433, -0.4698, -0.4924, -0.5, -0.4924, -0.4698, -0.433, -0.383, -0.3214, -0.25,
          -0.171, -0.0868, 0]
  - name: thick
    rthick: 0.3
    coordinates:
      x: [1, 0.9924, 0.9698, 0.933, 0.883, 0.8214, 0.75, 0.671, 0.5868, 0.5, 0.4132, 0.329,
          0.25, 0.1786, 0.117, 0.067, 0.0302, 0.0076, 0, 0.0076, 0.0302, 0.067, 0.117, 0.1786,
          0.25, 0.329, 0.4132, 0.5, 0.5868, 0.671, 0.75, 0.8214, 0.883, 0.933, 0.9698, 0.9924,
          1]
      y: [0.0031, 0.0068, 0.0175, 0.0341, 0.0555, 0.0798, 0.1054, 0.1303, 0.1529, 0.1712,
          0.1838, 0.1883, 0.1829, 0.1677, 0.1436, 0.1126, 0.077, 0.0389, 0, -0.0358, -0.0654,
          -0.0881, -0.1037, -0.1122, -0.1142, -0.1108, -0.1038, -0.0935, -0.0806, -0.0667,
          -0.0526, -0.0393, -0.0273, -0.0173, -0.0096, -0.0048, -0.0031]
  - name: thin
    rthick: 0.18
    coordinates:
      x: [1, 0.9924, 0.9698, 0.933, 0.883, 0.8214, 0.75, 0.671, 0.5868, 0.5, 0.4132, 0.329,
          0.25, 0.1786, 0.117, 0.067, 0.0302, 0.0076, 0, 0.0076, 0.0302, 0.067, 0.117, 0.1786,
          0.25, 0.329, 0.4132, 0.5, 0.5868, 0.671, 0.75, 0.8214, 0.883, 0.933, 0.9698, 0.9924,
          1]
      y: [0.0019, 0.0045, 0.012, 0.0239, 0.0389, 0.056, 0.0738, 0.0909, 0.1062, 0.1183, 0.1263,
          0.1285, 0.1235, 0.1117, 0.0942, 0.0725, 0.0485, 0.0239, 0, -0.0209, -0.0369, -0.0479,
          -0.0542, -0.0562, -0.0547, -0.051, -0.0463, -0.0405, -0.0339, -0.0273, -0.021,
          -0.0155, -0.0108, -0.007, -0.0042, -0.0025, -0.0019]
