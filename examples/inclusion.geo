// A strip of 20 × 30 mm with a round inclusion. All dimensions are assumed.
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 20, 30};
Disk(2) = {12, 15, 0, 3};
BooleanFragments{ Surface{1, 2}; Delete; }{} // so that the two share their nodes

Physical Surface("inclusion") = {2};
Physical Surface("matrix") = {3};
Physical Curve("bottom") = Curve In BoundingBox{-1, -1, -1, 21, 1, 1};
Physical Curve("top") = Curve In BoundingBox{-1, 29, -1, 21, 31, 1};
Mesh.MeshSizeMax = 1;
