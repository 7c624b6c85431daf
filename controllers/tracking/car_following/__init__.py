"""Car-following models, alone and fused by a moth-flame search (Qian, Huang and Yin 2025)."""
